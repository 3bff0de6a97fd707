import { ByteBuffer } from "@cdns/base";
import { type Container, finishRecord, frameOffset, RECORD_OVERHEAD } from "./records.ts";

/** The part of a capture file that has yet to be written out. */
export class RecordBuffer {
  data = new ByteBuffer();
  packets = 0;
  private spare = new ByteBuffer();

  constructor(readonly container: Container) {}

  /** Where in `data` the next frame belongs. */
  placeFor(maxFrameLength: number): number {
    this.data.reserve(maxFrameLength + RECORD_OVERHEAD);
    return this.data.length + frameOffset(this.container);
  }

  /** Adds the frame that has been written at its place. */
  add(seconds: number, nanoseconds: number, frameLength: number): void {
    const { data } = this;
    data.length = finishRecord(this.container, data.view, data.length, seconds, nanoseconds, frameLength);
    this.packets++;
  }

  /** The bytes stay valid until the call after next, so that they can be written meanwhile. */
  take(): Uint8Array {
    const bytes = this.data.borrow();
    [this.data, this.spare] = [this.spare, this.data];
    this.data.length = 0;
    return bytes;
  }
}
