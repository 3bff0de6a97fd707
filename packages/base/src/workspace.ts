import { CdnsError } from "./errors.ts";
import { kernelMemory, kernelOn, MAX_KERNEL_BYTES, PAGE_BYTES } from "./kernel.ts";

/** The kernel reads and writes up to seven bytes past what it needs. */
const SLACK = 8;

/** Memory in which the kernel works on a block. Arrays in it are known by their addresses. */
export class Workspace<Functions> {
  readonly memory = kernelMemory(PAGE_BYTES);
  readonly kernel = kernelOn<Functions>(this.memory);
  /** The first page is the kernel's own. */
  private top = PAGE_BYTES;

  clear(): void {
    this.top = PAGE_BYTES;
  }

  /** Its pages cost nothing until they are used. */
  allocate(length: number): number {
    const at = this.top;
    this.top += Math.ceil((length + SLACK) / 8) * 8;
    if (this.top >= MAX_KERNEL_BYTES)
      throw new CdnsError("LIMIT_EXCEEDED", "a block is too large to write; give a smaller --block-size");
    const missing = this.top - this.memory.buffer.byteLength;
    if (missing > 0) this.memory.grow(Math.ceil(missing / PAGE_BYTES));
    return at;
  }

  zeros(words: number): number {
    const at = this.allocate(4 * words);
    // Node fills shared memory far quicker than a typed array does.
    Buffer.from(this.memory.buffer, at, 4 * words).fill(0);
    return at;
  }

  /** Copies in the first `count` elements. */
  place(array: Uint8Array | Int32Array | Float64Array, count = array.length): number {
    const bytes = new Uint8Array(array.buffer, array.byteOffset, count * array.BYTES_PER_ELEMENT);
    // In shared memory, `set` goes by words only if both sides are aligned alike.
    const at = this.allocate(bytes.length + 8) + (array.byteOffset & 7);
    this.bytes(at, bytes.length).set(bytes);
    return at;
  }

  bytes(at: number, length: number): Uint8Array {
    return new Uint8Array(this.memory.buffer, at, length);
  }

  words(at: number, count: number): Int32Array {
    return new Int32Array(this.memory.buffer, at, count);
  }
}
