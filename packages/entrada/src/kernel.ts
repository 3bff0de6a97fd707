// The functions of ../kernel, which says what each does.
import type { At, Workspace } from "@cdns/base";
import type { ItemColumn } from "@cdns/cdns-core";
import type { Section } from "@cdns/dns-wire";

export enum NameForm {
  AsSent,
  /** In lower case, with the final dot. */
  Canonical,
  /** In lower case. */
  LastTwoLabels,
}

export enum PlainType {
  INT32,
  INT64,
  DOUBLE,
}

interface RowFunctions {
  loadSlice(indexes: At, count: number): void;
  loadExchanges(keys: At, cells: At): void;
  sliceEnd(maxBytes: number): number;
  setHashKey(at: At, length: number, seed: number): void;
  beginTable(offsets: At, bytes: At, slots: At, slotCount: number): void;
  tableCount(): number;
  groupRows(keys: At, ids: At, memo: At): number;
  groupSignatures(keys: At, firstItems: At, memo: At): void;
  renumberRows(keys: At, numbers: At): void;
  listNames(ids: At): void;
  listClients(ids: At): void;
  listQueryOptions(ids: At, isStored: boolean): void;
  listResponseOptions(ids: At, isStored: boolean, memo: At): void;
  measureOptions(ids: At): number;
  condenseOptions(ids: At, memo: At): void;
  listField(values: At, column: ItemColumn, extras: At): void;
  listRecordCounts(values: At, section: Section): void;
  listTimes(
    seconds: At,
    microseconds: At,
    firstSecond: number,
    firstTick: number,
    ticksPerSecond: number,
  ): number;
  joinTimes(values: At, seconds: At, microseconds: At, unit: number): void;
  listDurations(values: At, column: ItemColumn, ticksPerSecond: number, unit: number, isWhole: boolean): void;
  writeNames(values: At, ids: At, count: number, form: NameForm): void;
  countLabels(values: At, ids: At, count: number): void;
  writeAddresses(values: At, ids: At, count: number, merged: boolean): void;
}

interface ParquetFunctions {
  dropNulls(values: At, rows: number, present: At, validity: At): number;
  dropNullGroups(keys: At, rows: number, isNull: At, codes: At, validity: At): number;
  markNulls(values: At, count: number, isNull: At, entryOf: At): void;
  mergeNumbers(
    values: At,
    count: number,
    entryOf: At,
    entries: At,
    slots: At,
    slotBits: number,
    seed: number,
  ): number;
  translate(codes: At, count: number, entryOf: At, numbers: At, out: At): void;
  putNumbers(to: At, order: At, count: number, entries: At, type: PlainType): void;
  putBooleans(to: At, order: At, count: number, flip: number): void;
  measureTexts(order: At, count: number, offsets: At): number;
  putTexts(to: At, order: At, count: number, offsets: At, bytes: At): void;
  countUp(order: At, count: number): void;
  boundNumbers(bounds: At, entries: At, count: number): void;
  boundTexts(bounds: At, offsets: At, bytes: At, count: number): void;
  putRepeated(to: At, value: number, count: number, width: number): At;
  putRuns(to: At, values: At, count: number, width: number): At;
  putBitRuns(to: At, bits: At, count: number): At;
  snappy(from: At, length: number, to: At, slots: At): At;
}

export type Kernel = RowFunctions & ParquetFunctions;
export type Space = Workspace<Kernel>;

/** The power of two that gives a hash table room for `count` entries. */
export function slotBitsFor(count: number): number {
  return 33 - Math.clz32(Math.max(count, 2));
}
