// The block whose messages are being written. ../../src/replay/usual-messages.ts has placed it.
import { field, setField } from "../../../base/kernel/memory";
import { addName, clearNames, Name } from "../../../name-compression/kernel/name-tree";
import { PreparedRecord } from "../../../name-compression/kernel/record";
import { ABSENT, ClassType, Column, Rr, Signature, Table } from "../constants";

let columns = 0;
let tables = 0;
let prepared = 0;

/** `columnsAt` has the address of each Column; `tablesAt` those of each Table's data and offsets. */
export function loadBlock(columnsAt: i32, tablesAt: i32): void {
  columns = columnsAt;
  tables = tablesAt;
}

export function itemField(column: Column, item: i32): i32 {
  return field(field(columns, column), item);
}

export function rowOf(table: Table, width: i32, entry: i32): i32 {
  return field(tables, 2 * table) + 4 * width * entry;
}

/** Of a string, in bytes; of a list, in words. */
export function offsetOf(table: Table, entry: i32): i32 {
  return field(field(tables, 2 * table + 1), entry);
}

export function stringAt(table: Table, entry: i32): i32 {
  return field(tables, 2 * table) + offsetOf(table, entry);
}

/** The row, or 0 if the item has none. */
export function signatureOf(item: i32): i32 {
  const signature = itemField(Column.Signature, item);
  return signature === ABSENT ? 0 : rowOf(Table.Signatures, Signature.Width, signature);
}

/** The row, or 0 if it is not all there. */
export function classTypeAt(entry: i32): i32 {
  const row = rowOf(Table.ClassTypes, ClassType.Width, entry);
  return entry === ABSENT || (field(row, ClassType.Type) | field(row, ClassType.Class)) < 0 ? 0 : row;
}

export function recordAt(entry: i32): PreparedRecord {
  return changetype<PreparedRecord>(prepared + <i32>offsetof<PreparedRecord>() * entry);
}

/** `owners` is a zero word for each name. See `clearNames` for the tree. */
export function prepareRecords(
  count: i32,
  at: i32,
  owners: i32,
  slots: i32,
  nodes: i32,
  capacity: i32,
  seed: f64,
): void {
  prepared = at;
  clearNames(slots, nodes, capacity, seed);
  for (let entry = 0; entry < count; entry++) {
    const row = rowOf(Table.Records, Rr.Width, entry);
    const name = field(row, Rr.Name);
    const rdata = field(row, Rr.Rdata);
    const classType = classTypeAt(field(row, Rr.ClassType));
    if ((name | rdata) < 0 || classType === 0 || field(row, Rr.HasTtl) !== 1) {
      recordAt(entry).owner = null;
      continue;
    }
    if (field(owners, name) === 0)
      setField(owners, name, changetype<i32>(addName(stringAt(Table.NamesAndRdata, name))));
    recordAt(entry).prepare(
      changetype<Name | null>(field(owners, name)),
      field(classType, ClassType.Type),
      field(classType, ClassType.Class),
      field(row, Rr.Ttl),
      stringAt(Table.NamesAndRdata, rdata),
      stringAt(Table.NamesAndRdata, rdata + 1),
    );
  }
}
