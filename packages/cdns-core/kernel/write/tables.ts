// Each function writes the `count` entries of a table that `entries` lists, from `start`, and returns the end.
// RFC 8618 §7.3.2.3.

import { copy, field } from "../../../base/kernel/memory";
import { Major, Rr } from "../constants";
import { beginMap, putHead, putIndex, putKey, putValue } from "./cbor";

export function putStrings(start: i32, entries: i32, count: i32, offsets: i32, bytes: i32): i32 {
  let at = start;
  for (let i = 0; i < count; i++) {
    const offset = field(offsets, field(entries, i));
    const length = field(offsets, field(entries, i) + 1) - offset;
    at = putHead(at, Major.Bytes, length);
    copy(bytes + offset, at, length);
    at += length;
  }
  return at;
}

export function putLists(start: i32, entries: i32, count: i32, offsets: i32, values: i32, indexOf: i32): i32 {
  let at = start;
  for (let i = 0; i < count; i++) {
    const first = field(offsets, field(entries, i));
    const end = field(offsets, field(entries, i) + 1);
    at = putHead(at, Major.Array, end - first);
    for (let member = first; member < end; member++)
      at = putHead(at, Major.Unsigned, field(indexOf, field(values, member)));
  }
  return at;
}

/** `references` has, for each field, the `indexOf` of the table that it points into, or 0. */
export function putRows(start: i32, entries: i32, count: i32, cells: i32, width: i32, references: i32): i32 {
  let at = start;
  for (let i = 0; i < count; i++) {
    const row = cells + 4 * width * field(entries, i);
    const map = at;
    at = beginMap(map);
    for (let key = 0; key < width; key++) {
      const indexOf = field(references, key);
      at =
        indexOf === 0
          ? putValue(map, at, key, field(row, key))
          : putIndex(map, at, key, field(row, key), indexOf);
    }
  }
  return at;
}

export function putRecords(
  start: i32,
  entries: i32,
  count: i32,
  cells: i32,
  names: i32,
  classTypes: i32,
): i32 {
  let at = start;
  for (let i = 0; i < count; i++) {
    const row = cells + 4 * Rr.Width * field(entries, i);
    const map = at;
    at = putIndex(map, beginMap(map), Rr.Name, field(row, Rr.Name), names);
    at = putIndex(map, at, Rr.ClassType, field(row, Rr.ClassType), classTypes);
    if (field(row, Rr.HasTtl) === 1)
      at = putHead(putKey(map, at, Rr.Ttl), Major.Unsigned, field(row, Rr.Ttl));
    at = putIndex(map, at, Rr.Rdata, field(row, Rr.Rdata), names);
  }
  return at;
}
