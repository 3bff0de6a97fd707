import { copyMemory } from "./bytes.ts";
import { CdnsError } from "./errors.ts";
import { kernelMemory, kernelOn, MAX_KERNEL_BYTES, PAGE_BYTES } from "./kernel.ts";

/** The kernel reads and writes up to seven bytes past what it needs. */
const SLACK = 8;

/** Memory in which the kernel works on a block. Arrays in it are known by their addresses. */
export class Workspace<Functions> {
  readonly memory = kernelMemory(PAGE_BYTES);
  readonly kernel = kernelOn<Functions>(this.memory);
  /** The first page is the kernel's own. */
  private floor = PAGE_BYTES;
  private top = PAGE_BYTES;

  clear(): void {
    this.top = this.floor;
  }

  /** Room that outlasts `clear`, as does all that was allocated before it. */
  reserve(length: number): number {
    const at = this.allocate(length);
    this.floor = this.top;
    return at;
  }

  /** Its pages cost nothing until they are used. */
  allocate(length: number): number {
    const at = this.top;
    this.top += Math.ceil((length + SLACK) / 8) * 8;
    if (this.top >= MAX_KERNEL_BYTES)
      throw new CdnsError("LIMIT_EXCEEDED", "a block is too large to work on; give a smaller --block-size");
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
    const at = this.allocate(bytes.length);
    copyMemory(bytes, this.memory.buffer, at);
    return at;
  }

  bytes(at: number, length: number): Uint8Array {
    return new Uint8Array(this.memory.buffer, at, length);
  }

  words(at: number, count: number): Int32Array {
    return new Int32Array(this.memory.buffer, at, count);
  }

  doubles(at: number, count: number): Float64Array {
    return new Float64Array(this.memory.buffer, at, count);
  }
}
