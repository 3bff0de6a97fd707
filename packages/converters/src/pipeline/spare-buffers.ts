const MAX_SPARE_BYTES = 64 << 20;

/** Buffers kept for use again: fresh memory costs a page fault every 4 KiB, and waits for the collector. */
export class SpareBuffers {
  private readonly buffers: ArrayBufferLike[] = [];
  private bytes = 0;

  add(buffer: ArrayBufferLike): void {
    if (buffer instanceof ArrayBuffer && this.bytes + buffer.byteLength > MAX_SPARE_BYTES) return;
    this.buffers.push(buffer);
    this.bytes += buffer.byteLength;
  }

  /** Of at least `bytes`. */
  allocate(bytes: number): ArrayBuffer {
    const [spare] = this.take(1);
    return spare instanceof ArrayBuffer && spare.byteLength >= bytes ? spare : new ArrayBuffer(bytes);
  }

  allocateShared(bytes: number): SharedArrayBuffer {
    const [spare] = this.take(1);
    return spare instanceof SharedArrayBuffer ? spare : new SharedArrayBuffer(bytes);
  }

  take(count: number): ArrayBufferLike[] {
    const taken = this.buffers.splice(Math.max(this.buffers.length - count, 0));
    for (const buffer of taken) this.bytes -= buffer.byteLength;
    return taken;
  }
}

/** Those that belong in a transfer list. */
export function movable(buffers: ArrayBufferLike[]): ArrayBuffer[] {
  return buffers.filter((buffer) => buffer instanceof ArrayBuffer);
}

/** A thread's first transfer makes V8 throw away all optimised code, so let it come before there is any. */
export function expectTransfers(): void {
  const buffer = new ArrayBuffer(1);
  structuredClone(buffer, { transfer: [buffer] });
}
