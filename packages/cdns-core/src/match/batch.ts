import { copyBytes, type KernelMemory, kernelMemory } from "@cdns/base";
import { MAX_ANNEX_LENGTH, MAX_MESSAGE_LENGTH } from "@cdns/dns-wire";
import { FIRST_ENVELOPE_AT } from "../kernel-layout.ts";
import { Envelope, EnvelopeFlag, Envelopes } from "./envelope.ts";

/**
 * Matched but unparsed messages: the work that the main thread hands to a worker. The memory is
 * shared, because V8 counts a transferred buffer as new, and answers each with a full collection.
 */
export interface Batch {
  count: number;
  /** From FIRST_ENVELOPE_AT, `count` envelopes, each linked to its message's offset. */
  memory: KernelMemory;
  /** Of the room for messages. The block builder's tables follow. */
  end: number;
}

/** Small blocks travel several to a batch, so that handing over stays cheap. */
const MIN_ENTRIES = 10_000;
/** Large messages end a batch early, which keeps memory flat. */
const BYTES_PER_ENTRY = 1024;
const MIN_BYTES = 48 << 20;
const MAX_PAIR_BYTES = 2 * (MAX_MESSAGE_LENGTH + MAX_ANNEX_LENGTH);
/** How much a batch may hold of mirrored input that is no message, for each byte that it may hold of messages. */
const MIRROR_WASTE = 1 / 4;
/** A batch this small is cheaper to move than new memory is to fill. */
const MOVABLE_BYTES = 2 << 20;
const FIRST_ENVELOPE = FIRST_ENVELOPE_AT / 4;
const NOT_MIRRORED = -1;
const NO_VIEW = new DataView(new ArrayBuffer(0));

const spareByBlockSize = new Map<number, WeakRef<Batch[]>>();

/** Shared memory sets off no garbage collection, so conversions in a row would pile it up unless they reuse it. */
function spareBatches(blockSize: number): Batch[] {
  const spare = spareByBlockSize.get(blockSize)?.deref() ?? [];
  spareByBlockSize.set(blockSize, new WeakRef(spare));
  return spare;
}

/** Gathers pairs, lone messages and events into batches of a block's worth each. */
export class BatchWriter {
  /** Finished batches, for the owner to take. */
  readonly ready: Batch[] = [];
  private readonly maxEntries: number;
  private readonly maxBytes: number;
  private readonly messagesAt: number;
  private readonly spare: Batch[];
  /** Memory that no batch has filled, and whose pages have therefore cost little so far. */
  private unused: Batch | undefined;
  private current: Batch | undefined;
  private envelopes = new Envelopes(NO_VIEW.buffer);
  private bytes: Uint8Array = new Uint8Array(0);
  private view: DataView = NO_VIEW;
  private count = 0;
  private entries = 0;
  private messageBytes = 0;
  /** Where the next bytes go. */
  private pos: number;
  /** The input that was last announced, how much of it has been added, and where its copy is. */
  private input: DataView = NO_VIEW;
  private inputUse = 0;
  private mirrorAt = NOT_MIRRORED;

  constructor(blockSize: number) {
    this.spare = spareBatches(blockSize);
    this.maxEntries = Math.ceil(MIN_ENTRIES / blockSize) * blockSize;
    this.maxBytes = Math.max(MIN_BYTES, blockSize * BYTES_PER_ENTRY);
    this.messagesAt = FIRST_ENVELOPE_AT + this.maxEntries * 2 * Envelope.Width * 4;
    this.pos = this.messagesAt;
  }

  /**
   * Tells of input whose messages may be added next. While such input is mostly messages it is copied
   * whole, which is many times quicker than copying each. The batches' messages are the same either way.
   */
  announce(bytes: Uint8Array, view: DataView): void {
    const waste = this.pos - this.messagesAt - this.messageBytes + bytes.length;
    const isWorthIt = 2 * this.inputUse > this.input.byteLength && waste < this.maxBytes * MIRROR_WASTE;
    this.input = view;
    this.inputUse = 0;
    this.mirrorAt = NOT_MIRRORED;
    if (!isWorthIt || !this.current) return;
    // In shared memory, `set` goes by words only if both sides are aligned alike.
    this.mirrorAt = this.pos + ((bytes.byteOffset - this.pos) & 7);
    this.bytes.set(bytes, this.mirrorAt);
    this.pos = this.mirrorAt + bytes.length;
  }

  /** Adds the envelope at `at` and its message. A paired query's response must come next. */
  add(source: Envelopes, at: number, view: DataView, start: number, paired: boolean): void {
    if (!this.current) this.open(this.spare.pop() ?? this.unusedMemory());
    const to = FIRST_ENVELOPE + this.count++ * Envelope.Width;
    const { words } = this.envelopes;
    const length = source.storedLength(at);
    this.envelopes.copyFrom(to, source, at);
    this.messageBytes += length;
    if (view === this.input) this.inputUse += length;
    if (view === this.input && this.mirrorAt !== NOT_MIRRORED) {
      words[to + Envelope.Link] = this.mirrorAt + start;
    } else {
      words[to + Envelope.Link] = this.pos;
      copyBytes(view, start, start + length, this.view, this.pos);
      this.pos += length;
    }
    if (paired) words[to + Envelope.Flags]! |= EnvelopeFlag.Paired;
    else if (++this.entries === this.maxEntries || this.messageBytes >= this.maxBytes) this.flush();
  }

  flush(): void {
    if (!this.current) return;
    this.ready.push({ ...this.current, count: this.count });
    if (this.current === this.unused) this.unused = undefined;
    this.current = undefined;
    this.count = 0;
    this.entries = 0;
    this.messageBytes = 0;
    this.pos = this.messagesAt;
    this.mirrorAt = NOT_MIRRORED;
  }

  /** Takes back a batch that has been dealt with: fresh memory costs a page fault every 4 KiB. */
  recycle(batch: Batch): void {
    const { bytes, messagesAt, pos } = this;
    if (!this.current || this.current !== this.unused || pos - messagesAt > MOVABLE_BYTES) {
      this.spare.push(batch);
      return;
    }
    this.open(batch);
    const envelopesEnd = FIRST_ENVELOPE_AT + 4 * this.count * Envelope.Width;
    this.bytes.set(bytes.subarray(FIRST_ENVELOPE_AT, envelopesEnd), FIRST_ENVELOPE_AT);
    this.bytes.set(bytes.subarray(messagesAt, pos), messagesAt);
  }

  private unusedMemory(): Batch {
    // With room for the last mirror's alignment, and the kernel's reading past a message's end.
    const end = (this.messagesAt + this.maxBytes * (1 + MIRROR_WASTE) + MAX_PAIR_BYTES + 128) & -64;
    this.unused ??= { count: 0, memory: kernelMemory(end), end };
    return this.unused;
  }

  private open(batch: Batch): void {
    const { buffer } = batch.memory;
    this.current = batch;
    this.envelopes = new Envelopes(buffer);
    this.bytes = new Uint8Array(buffer);
    this.view = new DataView(buffer);
  }
}
