import { type At, type KernelMemory, kernelMemory, kernelOn } from "@cdns/base";
import type { Kernel } from "../kernel.ts";
import { MatchState } from "../kernel-layout.ts";
import { Envelopes } from "./envelope.ts";

/**
 * Matched but unparsed messages: the work that the main thread hands to a worker. The memory is
 * shared, because V8 counts a transferred buffer as new, and answers each with a full collection.
 */
export interface Batch {
  count: number;
  /** From FIRST_ENVELOPE_AT, `count` envelopes, each linked to its message's offset. */
  memory: KernelMemory;
  /** Of the MatchState. The block builder's tables follow. */
  end: number;
}

const STATE_BYTES = 4 * MatchState.End;
const spareByBlockSize = new Map<number, WeakRef<Batch[]>>();

/** Shared memory sets off no garbage collection, so conversions in a row would pile it up unless they reuse it. */
export function spareBatches(blockSize: number): Batch[] {
  const spare = spareByBlockSize.get(blockSize)?.deref() ?? [];
  spareByBlockSize.set(blockSize, new WeakRef(spare));
  return spare;
}

export function newBatch(messagesEnd: At): Batch {
  // With room for the kernel's reading past a message's end.
  const end = ((messagesEnd + 256) & -64) + STATE_BYTES;
  return { count: 0, memory: kernelMemory(end), end };
}

/** The views through which a batch is filled. */
export class BatchMemory {
  readonly bytes: Uint8Array;
  readonly view: DataView;
  readonly envelopes: Envelopes;
  readonly kernel: Kernel;
  readonly state: Int32Array;
  readonly stateAt: At;
  readonly rowsAt: At;

  constructor(readonly batch: Batch) {
    const { buffer } = batch.memory;
    this.bytes = new Uint8Array(buffer);
    this.view = new DataView(buffer);
    this.envelopes = new Envelopes(this.view);
    this.kernel = kernelOn<Kernel>(batch.memory);
    this.stateAt = batch.end - STATE_BYTES;
    this.state = new Int32Array(buffer, this.stateAt, MatchState.End);
    this.rowsAt = this.stateAt + 4 * MatchState.Datagrams;
  }
}
