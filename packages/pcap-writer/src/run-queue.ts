import { Heap, viewOf } from "@cdns/base";
import { indexOf, type Run, RunEntry } from "./run.ts";

/** Where runs wait when memory is short. */
export interface RunStore {
  /** Keeps a copy of the buffer, and returns the function that fetches it, once. */
  putAside(buffer: ArrayBufferLike): () => ArrayBufferLike;
  /** Told of each buffer that is no longer needed. */
  release(buffer: ArrayBufferLike): void;
}

const MAX_HELD_BYTES = 112 << 20;
/** Runs that are being merged cannot be put aside. Past this, order is given up rather than memory. */
const MAX_MERGING_BYTES = 192 << 20;
/** What a run costs besides its buffer. */
const CURSOR_BYTES = 1024;
const NO_BUFFER = new ArrayBuffer(0);

/** A place in a run. */
export class Cursor {
  position = 0;
  seconds = 0;
  nanoseconds = 0;
  index: Float64Array = new Float64Array(NO_BUFFER);
  bytes: Uint8Array = new Uint8Array(NO_BUFFER);
  view = viewOf(this.bytes);
  fetch: (() => ArrayBufferLike) | undefined;

  constructor(
    readonly run: Run,
    /** Of two entries with one time, that of the earlier run goes first. */
    readonly number: number,
  ) {
    this.hold(run.buffer);
    this.moveTo(0);
  }

  hold(buffer: ArrayBufferLike): void {
    this.run.buffer = buffer;
    this.index = buffer === NO_BUFFER ? new Float64Array(buffer) : indexOf(this.run);
    this.bytes = new Uint8Array(buffer);
    this.view = viewOf(this.bytes);
  }

  moveTo(position: number): void {
    this.position = position;
    if (position === this.run.count) return;
    this.seconds = this.index[position * RunEntry.Width + RunEntry.Seconds]!;
    this.nanoseconds = this.index[position * RunEntry.Width + RunEntry.Nanoseconds]!;
  }
}

export function precedes(a: Cursor, b: Cursor): boolean {
  return (a.seconds - b.seconds || a.nanoseconds - b.nanoseconds || a.number - b.number) < 0;
}

/** Runs that wait their turn, by the time of their next entries, in bounded memory. */
export class RunQueue {
  private readonly heap = new Heap(precedes);
  private heldBytes = 0;
  private added = 0;

  constructor(private readonly store: RunStore) {}

  /** The run whose turn is next. Without one, the first may go on to its end. */
  get rival(): Cursor | undefined {
    return this.heldBytes > MAX_MERGING_BYTES ? undefined : this.heap.runnerUp;
  }

  add(run: Run): void {
    const cursor = new Cursor(run, this.added++);
    if (this.heldBytes > MAX_HELD_BYTES) {
      cursor.fetch = this.store.putAside(run.buffer);
      this.store.release(run.buffer);
      cursor.hold(NO_BUFFER);
    }
    this.heldBytes += CURSOR_BYTES + run.buffer.byteLength;
    this.heap.push(cursor);
  }

  /** The run with the earliest entry, if that is before `seconds` or memory is short. Then call `settle`. */
  firstBefore(seconds: number): Cursor | undefined {
    const cursor = this.heap.top;
    if (!cursor) return undefined;
    if (cursor.seconds + cursor.nanoseconds / 1e9 >= seconds && this.heldBytes <= MAX_MERGING_BYTES)
      return undefined;
    if (cursor.fetch) {
      cursor.hold(cursor.fetch());
      cursor.fetch = undefined;
      this.heldBytes += cursor.run.buffer.byteLength;
    }
    return cursor;
  }

  /** Call after the first run's cursor has moved. */
  settle(): void {
    const { position, run } = this.heap.top!;
    if (position < run.count) {
      this.heap.settleTop();
      return;
    }
    this.heap.pop();
    this.heldBytes -= CURSOR_BYTES + run.buffer.byteLength;
    this.store.release(run.buffer);
  }
}
