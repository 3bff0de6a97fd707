import { field } from "../../../base/kernel/memory";
import {
  ABSENT,
  Column,
  ItemKey,
  LISTS_PER_ITEM,
  Major,
  PrivateItemKey,
  ProcessingKey,
  Side,
  Table,
} from "../constants";
import { beginMap, putIndex, putInteger, putKey, putValue } from "./cbor";

/**
 * Writes a block's query/response items, and returns the end. `columns` has the address of each Column, or 0
 * for a private one that the block lacks; `orders` has each Table's `indexOf`. RFC 8618 §7.3.2.4.
 */
export function putItems(start: i32, count: i32, columns: i32, orders: i32): i32 {
  let at = start;
  for (let item = 0; item < count; item++) at = putItem(at, item, columns, orders);
  return at;
}

function wordOf(columns: i32, column: Column, item: i32): i32 {
  return field(field(columns, column), item);
}

function doubleOf(columns: i32, column: Column, item: i32): f64 {
  return field(columns, column) === 0 ? f64.NaN : load<f64>(field(columns, column) + 8 * item);
}

function putItem(map: i32, item: i32, columns: i32, orders: i32): i32 {
  const names = field(orders, Table.NamesAndRdata);
  let at = putTicks(map, beginMap(map), ItemKey.Time, doubleOf(columns, Column.Time, item));
  const client = wordOf(columns, Column.ClientAddress, item);
  at = putIndex(map, at, ItemKey.ClientAddress, client, field(orders, Table.Addresses));
  at = putValue(map, at, ItemKey.ClientPort, wordOf(columns, Column.ClientPort, item));
  at = putValue(map, at, ItemKey.TransactionId, wordOf(columns, Column.TransactionId, item));
  at = putIndex(
    map,
    at,
    ItemKey.Signature,
    wordOf(columns, Column.Signature, item),
    field(orders, Table.Signatures),
  );
  at = putValue(map, at, ItemKey.HopLimit, wordOf(columns, Column.HopLimit, item));
  at = putTicks(map, at, ItemKey.Delay, doubleOf(columns, Column.Delay, item));
  at = putIndex(map, at, ItemKey.Name, wordOf(columns, Column.Name, item), names);
  at = putValue(map, at, ItemKey.QuerySize, wordOf(columns, Column.QuerySize, item));
  at = putValue(map, at, ItemKey.ResponseSize, wordOf(columns, Column.ResponseSize, item));
  const bailiwick = wordOf(columns, Column.Bailiwick, item);
  const flags = wordOf(columns, Column.ProcessingFlags, item);
  if (bailiwick !== ABSENT || flags !== ABSENT) {
    const inner = putKey(map, at, ItemKey.Processing);
    at = putIndex(inner, beginMap(inner), ProcessingKey.Bailiwick, bailiwick, names);
    at = putValue(inner, at, ProcessingKey.Flags, flags);
  }
  const lists = field(columns, Column.Lists) + 4 * LISTS_PER_ITEM * item;
  at = putExtended(map, at, ItemKey.QueryExtended, lists, orders);
  at = putExtended(map, at, ItemKey.ResponseExtended, lists + 4 * 4 * Side.Response, orders);
  const isPlain =
    (field(columns, Column.Asn) | field(columns, Column.Country) | field(columns, Column.Handshake)) === 0;
  return isPlain ? at : putPrivateFields(map, at, item, columns);
}

function putTicks(map: i32, at: i32, key: i32, ticks: f64): i32 {
  return isNaN(ticks) ? at : putInteger(putKey(map, at, key), <i64>ticks);
}

function putExtended(map: i32, start: i32, key: ItemKey, lists: i32, orders: i32): i32 {
  if ((field(lists, 0) & field(lists, 1) & field(lists, 2) & field(lists, 3)) === ABSENT) return start;
  const inner = putKey(map, start, key);
  let at = putIndex(inner, beginMap(inner), 0, field(lists, 0), field(orders, Table.QuestionLists));
  for (let section = 1; section < 4; section++)
    at = putIndex(inner, at, section, field(lists, section), field(orders, Table.RecordLists));
  return at;
}

/** DNS Probe stores the ASN and the country as text. */
function putPrivateFields(map: i32, start: i32, item: i32, columns: i32): i32 {
  let at = start;
  const asn = doubleOf(columns, Column.Asn, item);
  if (!isNaN(asn)) at = putDigits(putKey(map, at, Major.Negative | ~PrivateItemKey.Asn), <u32>asn);
  const country = field(columns, Column.Country) === 0 ? ABSENT : wordOf(columns, Column.Country, item);
  if (country !== ABSENT) {
    at = putKey(map, at, Major.Negative | ~PrivateItemKey.Country);
    store<u8>(at, Major.Text | 2);
    store<u16>(at + 1, bswap<u16>(<u16>country));
    at += 3;
  }
  return putTicks(
    map,
    at,
    Major.Negative | ~PrivateItemKey.Handshake,
    doubleOf(columns, Column.Handshake, item),
  );
}

function putDigits(at: i32, value: u32): i32 {
  let length = 1;
  for (let rest = value; rest >= 10; rest /= 10) length++;
  store<u8>(at, Major.Text | length);
  for (let digit = length, rest = value; digit > 0; digit--, rest /= 10)
    store<u8>(at + digit, 0x30 + (rest % 10));
  return at + 1 + length;
}
