import type { At, ByteBuffer, ByteTable } from "@cdns/base";
import { type Space, slotBitsFor } from "../kernel.ts";
import { type Groups, MAX_ROWS, type Vector } from "../vector.ts";

/** Numbers or texts. */
export type Entries = Float64Array | ByteTable;

export function entryCount(entries: Entries): number {
  return entries instanceof Float64Array ? entries.length : entries.count;
}

export function placeTexts({ count, offsets, bytes }: ByteTable, space: Space): [offsets: At, bytes: At] {
  return [space.place(offsets, count + 1), space.place(bytes, offsets[count])];
}

/** Which rows have a value, and a code for each that has. Several columns may share one. */
interface Selection {
  nulls: number;
  /** A bit for each row, set if it has a value. Empty if all rows have one, or none. */
  validity: Uint8Array;
  codes: Uint16Array;
}

/** A column as Parquet sees it. Its value number `i` is `entries[entryOf[codes[i]]]`. */
export interface CodedColumn extends Selection {
  rows: number;
  entries: Entries;
  /** With fewer than two entries, this and `codes` are empty. */
  entryOf: Uint16Array;
}

/** Writes the values, without the nulls, of one page after another. */
export interface ValueEncoder {
  readonly encoding: "PLAIN" | "PLAIN_DICTIONARY";
  /** What the present page's values take, at most, before compression. */
  readonly pendingBytes: number;
  add(column: CodedColumn): void;
  endPage(out: ByteBuffer): void;
}

const NO_BITS = new Uint8Array(0);
const NO_CODES = new Uint16Array(0);

/** Turns Vectors into CodedColumns, which last as long as the slice. */
export class ColumnCoder {
  /** Each number at its own index. */
  private readonly ascending = new Uint16Array(MAX_ROWS).map((_, i) => i);
  /**
   * Most columns are null for the same groups as some other, such as those without a response. So the
   * rows are gone through once for each pattern of nulls, and a row's code is the number of its group.
   */
  private readonly selections = new WeakMap<Groups, { isNull: Uint8Array; selection: Selection }[]>();

  /** Equal numbers of different rows get one entry only if `merge` is set. */
  code(space: Space, { groups, values, texts }: Vector, rows: number, merge: boolean): CodedColumn {
    if (groups) return this.codeGroups(space, groups, values, texts, rows);
    if (values.length === rows && !texts) return this.codeRows(space, values, merge);
    const nulls = Number.isNaN(values[0]) ? rows : 0;
    return columnOf(rows, { nulls, validity: NO_BITS, codes: NO_CODES }, texts ?? values, NO_CODES);
  }

  private codeRows(space: Space, values: Float64Array, merge: boolean): CodedColumn {
    const rows = values.length;
    const validity = space.bytes(space.allocate(rows), (rows + 7) >> 3);
    const present = space.allocate(8 * rows);
    const count = space.kernel.dropNulls(space.place(values), rows, present, validity.byteOffset);
    let entries = space.doubles(present, count);
    let codes: Uint16Array = this.ascending.subarray(0, count);
    if (merge) {
      codes = space.halfWords(space.allocate(2 * count), count);
      entries = mergeNumbers(space, entries, codes);
    }
    return columnOf(
      rows,
      { nulls: rows - count, validity, codes },
      entries,
      this.ascending.subarray(0, entries.length),
    );
  }

  private codeGroups(
    space: Space,
    groups: Groups,
    values: Float64Array,
    texts: ByteTable | undefined,
    rows: number,
  ): CodedColumn {
    const { count } = groups;
    const isNull = space.bytes(space.allocate(count), count);
    const entryOf = space.halfWords(space.allocate(2 * count), count);
    space.kernel.markNulls(space.place(values), count, isNull.byteOffset, entryOf.byteOffset);
    return columnOf(
      rows,
      this.select(space, groups, isNull, rows),
      texts ?? mergeNumbers(space, values, entryOf),
      entryOf,
    );
  }

  private select(space: Space, groups: Groups, isNull: Uint8Array, rows: number): Selection {
    const known = this.selections.get(groups) ?? [];
    const same = known.find((other) => Buffer.compare(other.isNull, isNull) === 0);
    if (same) return same.selection;
    const [validity, codes] = [space.allocate(rows), space.allocate(2 * rows)];
    const count = space.kernel.dropNullGroups(
      groups.keys.byteOffset,
      rows,
      isNull.byteOffset,
      codes,
      validity,
    );
    const selection = {
      nulls: rows - count,
      validity: space.bytes(validity, (rows + 7) >> 3),
      codes: space.halfWords(codes, count),
    };
    this.selections.set(groups, [...known, { isNull, selection }]);
    return selection;
  }
}

/** The distinct values. */
function mergeNumbers(space: Space, values: Float64Array, entryOf: Uint16Array): Float64Array {
  const entries = space.allocate(values.byteLength);
  const bits = slotBitsFor(values.length);
  const count = space.briefly(() =>
    space.kernel.mergeNumbers(
      space.place(values),
      values.length,
      entryOf.byteOffset,
      entries,
      space.zeros(1 << bits),
      bits,
      Math.random(),
    ),
  );
  return space.doubles(entries, count);
}

function columnOf(rows: number, selection: Selection, entries: Entries, entryOf: Uint16Array): CodedColumn {
  const { nulls, validity, codes } = selection;
  const hasCodes = entryCount(entries) > 1;
  return {
    rows,
    nulls,
    validity: nulls > 0 && nulls < rows ? validity : NO_BITS,
    entries,
    entryOf: hasCodes ? entryOf : NO_CODES,
    codes: hasCodes ? codes : NO_CODES,
  };
}
