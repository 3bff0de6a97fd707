// Sources of bytes. A chunk is valid only until the next is asked for.
import { close, constants, openSync, read } from "node:fs";
import { promisify } from "node:util";

export type Chunks = AsyncGenerator<Uint8Array, void>;

const readAsync = promisify(read);
const CHUNK_BYTES = 1 << 20;
/** After a stop, the writer of a pipe has this long to finish: Ctrl-C reaches it at the same moment. */
const STOP_GRACE_MS = 300;

/** Offers its own memory for chunks to be read into. */
export interface Lender {
  borrow(least: number): Uint8Array | undefined;
  /** The oldest. */
  endLoan(): void;
}

/** Reads one chunk ahead, on the thread pool. */
export async function* fileChunks(path: string, stop: AbortSignal | undefined, lender?: Lender): Chunks {
  const fd = openSync(path, "r");
  const own = [0, 1].map(() => plain(Buffer.allocUnsafeSlow(CHUNK_BYTES)));
  const startRead = () => {
    const loan = lender?.borrow(CHUNK_BYTES);
    const buffer = loan ?? own.reverse()[0]!;
    const reading = readAsync(fd, buffer, 0, buffer.length, null);
    reading.catch(() => {});
    return { reading, isLoan: loan !== undefined };
  };
  const reads = [startRead()];
  try {
    for (;;) {
      const { buffer, bytesRead } = await reads[0]!.reading;
      if (bytesRead === 0 || stop?.aborted) return;
      reads.push(startRead());
      yield buffer.subarray(0, bytesRead);
      if (reads.shift()!.isLoan) lender?.endLoan();
    }
  } finally {
    const settled = Promise.allSettled(reads.map(({ reading }) => reading)).then(() => close(fd, () => {}));
    const loans = reads.filter(({ isLoan }) => isLoan);
    if (loans.length > 0) await settled;
    for (const _ of loans) lender?.endLoan();
  }
}

/** A blocked read on the thread pool cannot be cancelled, so a named pipe is read as a socket. */
export async function* pipeChunks(path: string, stop: AbortSignal | undefined): Chunks {
  const { Socket } = await import("node:net");
  const fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  yield* streamChunks(new Socket({ fd, readable: true, writable: false }), stop);
}

export async function* streamChunks(
  stream: AsyncIterable<Uint8Array>,
  stop: AbortSignal | undefined,
): Chunks {
  const iterator = stream[Symbol.asyncIterator]();
  let isOver = false;
  let giveUp = (): void => {};
  let timer: NodeJS.Timeout | undefined;
  const startGrace = (): void => {
    timer = setTimeout(() => {
      isOver = true;
      giveUp();
    }, STOP_GRACE_MS);
  };
  if (stop?.aborted) startGrace();
  stop?.addEventListener("abort", startGrace);
  try {
    while (!isOver) {
      const next = await new Promise<IteratorResult<Uint8Array> | undefined>((resolve, reject) => {
        giveUp = () => resolve(undefined);
        iterator.next().then(resolve, reject);
      });
      if (!next || next.done) return;
      yield plain(next.value);
    }
  } finally {
    clearTimeout(timer);
    stop?.removeEventListener("abort", startGrace);
    if ("destroy" in stream && typeof stream.destroy === "function") stream.destroy();
    else iterator.return?.().catch(() => {});
  }
}

/** Hot loops that see only one class of array stay monomorphic, and Buffer's `slice` does not copy. */
export function plain(bytes: Uint8Array): Uint8Array {
  return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** The first `length` bytes or more, unless there are fewer, and the chunks with those put back. */
export async function peek(source: Chunks, length: number): Promise<{ head: Uint8Array; chunks: Chunks }> {
  let head: Uint8Array = new Uint8Array(0);
  let failure: { error: unknown } | undefined;
  try {
    while (head.length < length) {
      const next = await source.next();
      if (next.done) break;
      head =
        head.length === 0 && next.value.length >= length
          ? next.value
          : plain(Buffer.concat([head, next.value]));
    }
  } catch (error) {
    if (head.length === 0) throw error;
    failure = { error };
  }
  async function* resume(): Chunks {
    try {
      yield head.subarray(0, 0);
      if (head.length > 0) yield head;
      if (failure) throw failure.error;
      yield* source;
    } finally {
      await source.return();
    }
  }
  const chunks = resume();
  // A generator that has not started would skip its `finally` when closed.
  await chunks.next();
  return { head, chunks };
}
