// The functions of ../kernel.
import { type At, CdnsError } from "@cdns/base";
import type { Side } from "./block.ts";
import type { Column, Counter, Table } from "./kernel-layout.ts";

/** See ../kernel/read. */
interface Reading {
  passItems(start: At, end: At, awaited: At): At;
  largest(column: At, count: number, stride: number): number;
  longest(offsets: At, count: number): number;
  dropInvalidNames(column: At, count: number, stride: number, offsets: At, bytes: At, isValid: At): number;
  dropMisfits(column: At, count: number, rows: At, flags: At, width: number, offsets: At): number;
  fillAbsent(at: At, words: number): void;
  readStrings(start: At, count: number, offsets: At, bytes: At): At;
  readLists(start: At, count: number, offsets: At, values: At, room: number): At;
  readRows(start: At, count: number, cells: At, width: number): At;
  readRecords(start: At, count: number, cells: At): At;
  readItems(start: At, count: number, columns: At): At;
}

/** See ../kernel/write. */
interface Writing {
  countColumn(uses: At, column: At, count: number, stride: number): void;
  countField(uses: At, first: At, width: number, entries: At, count: number): void;
  countMembers(uses: At, offsets: At, values: At, entries: At, count: number): void;
  order(uses: At, count: number, entries: At, ranks: At, most: number): number;
  putStrings(start: At, entries: At, count: number, offsets: At, bytes: At): At;
  putLists(start: At, entries: At, count: number, offsets: At, values: At, indexOf: At): At;
  putRows(start: At, entries: At, count: number, cells: At, width: number, references: At): At;
  putRecords(start: At, entries: At, count: number, cells: At, names: At, classTypes: At): At;
  putItems(start: At, count: number, columns: At, orders: At): At;
}

/** See ../kernel/build. */
interface Building {
  attach(batchEnd: At, seed: number): void;
  setLimits(maxItems: number, maxTicks: number, ticksPerSecond: number): void;
  setContent(querySections: number, responseSections: number, salvage: boolean, handshakes: boolean): void;
  beginBatch(envelopes: number, queryTimeoutNanoseconds: number): void;
  /** 0 once the batch has no more. The rest describe the block that this built. */
  buildBlock(): number;
  earliestSeconds(): number;
  earliestTicks(): number;
  counter(which: Counter): number;
  columnAt(column: Column): At;
  entryCount(table: Table): number;
  dataAt(table: Table): At;
  offsetsAt(table: Table): At;
}

/** See ../kernel/match. */
interface Matching {
  touch(start: At, end: At): number;
  matchDatagrams(state: At, rows: At, first: number, count: number, seconds: number, timeout: number): number;
}

/** See ../kernel/replay. */
interface Replaying {
  loadBlock(columns: At, tables: At): void;
  loadRules(rows: At): void;
  prepareRecords(
    count: number,
    at: At,
    owners: At,
    slots: At,
    nodes: At,
    capacity: number,
    seed: number,
  ): void;
  timeMessages(first: number, count: number, ticks: At, base: number): number;
  orderMessages(items: number, malformed: number, ticks: At, order: At, spare: At): number;
  putMessage(item: number, side: Side, rule: number, start: At): number;
  packMessages(replay: At, limit: At, baseSeconds: number, ticksPerSecond: number): void;
}

export type Kernel = Replaying & Matching & Building & Reading & Writing;

/** Runs work that allocates. The kernel's only `unreachable` is where its memory can grow no more. */
export function withinMemory<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof Error && error.message === "unreachable")) throw error;
    throw new CdnsError("LIMIT_EXCEEDED", "a block is too large to build; give a smaller --block-size");
  }
}
