import { type ByteBuffer, copyBytes, grown } from "@cdns/base";

/** No piece. */
export const NONE = 0;

/** The words that begin a piece. */
export enum Piece {
  /** Every cell begins with the next cell of its piece, or of the free list. */
  NextCell,
  LastCell,
  /** The bytes held. */
  Length,
  /** The bytes sent, which are more if the capture cut them. */
  Extent,
  /** A sequence number or a fragment offset. */
  Position,
  /** The next piece of a sorted list. */
  Next,
  /** The time of capture, as a float of two words. */
  Seconds,
  Nanoseconds = Seconds + 2,
  Width,
}

/** The words that keep a list of pieces in order of position, at some offset of an entry. */
export enum PieceList {
  First,
  Last,
  Count,
}

const CELL_BYTES = 128;
const CELL_WORDS = CELL_BYTES / 4;
const CELL_DATA = CELL_BYTES - 4;
const HEADER_BYTES = 4 * (Piece.Width - 1);
const FIRST_BYTES = 1 << 16;
/** Room for what one packet can add, since owners make room only between packets. */
const HEADROOM_BYTES = 2 << 20;

/**
 * Byte strings in linked cells of one arena. Unlike buffers left to the garbage collector,
 * they take no more memory than the limit whatever their sizes and however fast they come and go.
 */
export class PieceStore {
  words = new Int32Array(FIRST_BYTES / 4);
  private view = new DataView(this.words.buffer);
  private untouched = CELL_WORDS;
  private firstFree = NONE;
  private usedBytes = 0;

  constructor(private readonly maxBytes: number) {}

  get isFull(): boolean {
    return this.usedBytes > this.maxBytes - HEADROOM_BYTES;
  }

  create(): number {
    const piece = this.takeCell();
    this.words[piece + Piece.LastCell] = piece;
    this.words[piece + Piece.Length] = 0;
    return piece;
  }

  length(piece: number): number {
    return piece === NONE ? 0 : this.words[piece + Piece.Length]!;
  }

  seconds(piece: number): number {
    return this.view.getFloat64(4 * (piece + Piece.Seconds));
  }

  stamp(piece: number, seconds: number, nanoseconds: number): void {
    this.view.setFloat64(4 * (piece + Piece.Seconds), seconds);
    this.words[piece + Piece.Nanoseconds] = nanoseconds;
  }

  append(piece: number, from: DataView, start: number, end: number): void {
    let cell = this.words[piece + Piece.LastCell]!;
    let used = ((HEADER_BYTES + this.length(piece) - 1) % CELL_DATA) + 1;
    for (let pos = start; pos < end; ) {
      if (used === CELL_DATA) {
        const next = this.takeCell();
        this.words[cell] = next;
        cell = next;
        used = 0;
      }
      const count = Math.min(end - pos, CELL_DATA - used);
      copyBytes(from, pos, pos + count, this.view, 4 * cell + 4 + used);
      pos += count;
      used += count;
    }
    this.words[piece + Piece.LastCell] = cell;
    this.words[piece + Piece.Length]! += end - start;
  }

  /** Appends to `out` at most `count` bytes of a piece, from `offset` on. */
  read(piece: number, out: ByteBuffer, offset = 0, count = this.length(piece)): void {
    let start = HEADER_BYTES + offset;
    let end = HEADER_BYTES + Math.min(this.length(piece), offset + count);
    for (let cell = piece; start < end && end > 0; cell = this.words[cell]!) {
      const data = 4 * cell + 4;
      if (start < CELL_DATA)
        out.appendRange(this.view, data + Math.max(start, 0), data + Math.min(end, CELL_DATA));
      start -= CELL_DATA;
      end -= CELL_DATA;
    }
  }

  free(piece: number): void {
    if (piece === NONE) return;
    this.usedBytes -= CELL_BYTES * Math.ceil((HEADER_BYTES + this.length(piece)) / CELL_DATA);
    this.words[this.words[piece + Piece.LastCell]!] = this.firstFree;
    this.firstFree = piece;
  }

  /** The last piece of a list whose position is not past `position`. Positions may wrap. */
  floor(owner: Int32Array, list: number, position: number): number {
    const { words } = this;
    const last = owner[list + PieceList.Last]!;
    if (last === NONE || ((position - words[last + Piece.Position]!) | 0) >= 0) return last;
    let before = NONE;
    let piece = owner[list + PieceList.First]!;
    for (; ((position - words[piece + Piece.Position]!) | 0) >= 0; piece = words[piece + Piece.Next]!)
      before = piece;
    return before;
  }

  /** A new piece in a list, after the one that `floor` gave for its position. */
  insert(owner: Int32Array, list: number, before: number, position: number, extent: number): number {
    const piece = this.create();
    const { words } = this;
    words[piece + Piece.Position] = position;
    words[piece + Piece.Extent] = extent;
    words[piece + Piece.Next] =
      before === NONE ? owner[list + PieceList.First]! : words[before + Piece.Next]!;
    if (before === NONE) owner[list + PieceList.First] = piece;
    else words[before + Piece.Next] = piece;
    if (before === owner[list + PieceList.Last]) owner[list + PieceList.Last] = piece;
    owner[list + PieceList.Count]!++;
    return piece;
  }

  freeFirst(owner: Int32Array, list: number): void {
    const piece = owner[list + PieceList.First]!;
    owner[list + PieceList.First] = this.words[piece + Piece.Next]!;
    if (--owner[list + PieceList.Count]! === 0) owner[list + PieceList.Last] = NONE;
    this.free(piece);
  }

  private takeCell(): number {
    this.usedBytes += CELL_BYTES;
    const cell = this.firstFree;
    if (cell !== NONE) {
      this.firstFree = this.words[cell]!;
      return cell;
    }
    if (this.untouched === this.words.length) {
      // One step to the full size leaves no garbage, and pages cost nothing until they are touched.
      this.words = grown(this.words, this.maxBytes / 4);
      this.view = new DataView(this.words.buffer);
    }
    this.untouched += CELL_WORDS;
    return this.untouched - CELL_WORDS;
  }
}
