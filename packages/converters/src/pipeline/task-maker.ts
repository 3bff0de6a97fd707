import {
  BatchWriter,
  type BlockParameters,
  type EncodedBlock,
  type FilePreamble,
  Matcher,
} from "@cdns/cdns-core";
import type { Lender } from "../io/chunks.ts";
import type { Settings } from "../options.ts";
import type { InputSink } from "./input-reader.ts";
import { SpareBuffers } from "./spare-buffers.ts";
import type { Task } from "./task.ts";

/** Small blocks travel several to a task, so that handing over stays cheap. */
const MIN_TASK_BYTES = 1 << 20;

/** Matches messages, and gathers them and encoded blocks into tasks. */
export class TaskMaker implements InputSink {
  readonly traffic: Matcher;
  /** Whether a block ends with its input, so that its items have one file's name. */
  separatesInputs = false;
  lender: Lender | undefined;
  private file = "";
  private readonly batches: BatchWriter;
  private readonly ready: Task[] = [];
  /** For each finished batch, as they were then, so that waiting for a loan changes nothing. */
  private readonly labels: { parameters: BlockParameters; file: string }[] = [];
  private readonly spare = new SpareBuffers();
  private gathering: (Extract<Task, { blocks: unknown }> & { length: number }) | undefined;

  /** `parameters` is asked when a batch is finished, by when the reader has seen its input. */
  constructor(
    settings: Settings,
    private readonly parameters: () => BlockParameters,
    readonly preamble: (preamble: FilePreamble) => void = () => {},
    private readonly onBlock: (block: EncodedBlock) => void = () => {},
  ) {
    this.batches = new BatchWriter(settings.blockSize);
    this.traffic = new Matcher(this.batches, settings);
  }

  /** A batch then waits for one more chunk, while the next is begun. On one thread that would double the memory. */
  lendBatches(): void {
    this.lender = this.batches;
  }

  beginFile(file: string): void {
    if (this.separatesInputs || this.gathering) this.flush();
    this.file = file;
  }

  block(block: EncodedBlock): void {
    this.onBlock(block);
    const { length } = block.bytes;
    const open = this.gathering;
    if (open && open.length + length > open.buffer.byteLength) this.flush();
    if (!this.gathering) {
      this.flush();
      // With room to spare, so that the buffer suits the next block too.
      const buffer = this.spare.allocate(2 ** Math.ceil(Math.log2(Math.max(length, 2 * MIN_TASK_BYTES))));
      this.gathering = { blocks: [], buffer, file: this.file, length: 0 };
    }
    const task = this.gathering;
    const bytes = new Uint8Array(task.buffer, task.length, length);
    bytes.set(block.bytes);
    task.blocks.push({ ...block, bytes });
    task.length += length;
    if (task.length >= MIN_TASK_BYTES) this.flush();
  }

  /** Makes tasks of what has been gathered, though they are not full. Messages that wait for a partner stay. */
  flush(): void {
    if (this.gathering) this.ready.push(this.gathering);
    this.gathering = undefined;
    this.batches.flush();
    this.collectBatches();
  }

  /** The tasks that are ready, in order. */
  take(): Task[] {
    this.collectBatches();
    return this.ready.splice(0);
  }

  recycle(task: Task): void {
    if ("batch" in task) this.traffic.recycle(task.batch);
    else this.spare.add(task.buffer);
  }

  private collectBatches(): void {
    const { batches, labels } = this;
    while (labels.length < batches.finishedCount)
      labels.push({ parameters: this.parameters(), file: this.file });
    for (const batch of batches.ready.splice(0)) this.ready.push({ batch, ...labels.shift()! });
  }
}
