// The containers around frames: draft-ietf-opsawg-pcap and draft-ietf-opsawg-pcapng, little-endian.
import { CdnsError, viewOf } from "@cdns/base";

/** Each holds every time that those before it do. */
export enum Container {
  PcapMicroseconds,
  PcapNanoseconds,
  Pcapng,
}

/** Classic pcap counts seconds in 32 bits, which last until 2106. */
export const PCAP_SECONDS_END = 2 ** 32;
const PCAPNG_SECONDS_END = Math.floor(2 ** 64 / 1e9);
/** The most that a record adds to its frame. */
export const RECORD_OVERHEAD = 36;
const SNAPLEN = 262_144;
const LINK_ETHERNET = 1;
export const ENHANCED_PACKET_BLOCK = 6;

export function fileHeader(container: Container): Uint8Array {
  const magic = container === Container.PcapNanoseconds ? 0xa1b23c4d : 0xa1b2c3d4;
  const section = [0x0a0d0d0a, 28, 0x1a2b3c4d, 1, -1, -1, 28];
  const nanosecondOption = [0x00010009, 9, 0];
  const words =
    container === Container.Pcapng
      ? [...section, 1, 32, LINK_ETHERNET, SNAPLEN, ...nanosecondOption, 32]
      : [magic, 0x00040002, 0, 0, SNAPLEN, LINK_ETHERNET];
  const bytes = new Uint8Array(4 * words.length);
  for (const [i, word] of words.entries()) viewOf(bytes).setInt32(4 * i, word, true);
  return bytes;
}

/** Where in its record a frame starts. */
export function frameOffset(container: Container): number {
  return container === Container.Pcapng ? 28 : 16;
}

export function frameLengthAt(container: Container, view: DataView, at: number): number {
  return view.getInt32(at + frameOffset(container) - 4, true);
}

export function checkTime(container: Container, seconds: number): void {
  const isPcapng = container === Container.Pcapng;
  if (seconds < (isPcapng ? PCAPNG_SECONDS_END : PCAP_SECONDS_END)) return;
  throw new CdnsError(
    "LIMIT_EXCEEDED",
    isPcapng
      ? "a message's time is after the year 2554, the last that pcapng holds"
      : "pcap holds no time after the year 2106; end the output's name in .pcapng",
  );
}

/** Completes the record at `at`, whose frame is in place, and returns its end. */
export function finishRecord(
  container: Container,
  view: DataView,
  at: number,
  seconds: number,
  nanoseconds: number,
  frameLength: number,
): number {
  checkTime(container, seconds);
  const frame = at + frameOffset(container);
  view.setInt32(frame - 8, frameLength, true);
  view.setInt32(frame - 4, frameLength, true);
  if (container === Container.Pcapng)
    return finishPacketBlock(view, at, seconds, nanoseconds, frame + frameLength);
  view.setUint32(at, seconds, true);
  view.setInt32(
    at + 4,
    container === Container.PcapNanoseconds ? nanoseconds : (nanoseconds / 1000) | 0,
    true,
  );
  return frame + frameLength;
}

function finishPacketBlock(
  view: DataView,
  at: number,
  seconds: number,
  nanoseconds: number,
  frameEnd: number,
): number {
  const length = ((frameEnd - at + 3) & ~3) + 4;
  // The count of nanoseconds is too large for a double, so the seconds are multiplied in two parts.
  const upper = Math.floor(seconds / 0x10000) * (1e9 / 0x200);
  const lower = (upper % 0x80) * 0x2000000 + (seconds % 0x10000) * 1e9 + nanoseconds;
  view.setInt32(at, ENHANCED_PACKET_BLOCK, true);
  view.setInt32(at + 4, length, true);
  view.setInt32(at + 8, 0, true);
  view.setUint32(at + 12, Math.floor(upper / 0x80) + Math.floor(lower / 2 ** 32), true);
  view.setUint32(at + 16, lower % 2 ** 32, true);
  view.setInt32(frameEnd, 0);
  view.setInt32(at + length - 4, length, true);
  return at + length;
}
