// Wire values as text, appended to a buffer without making strings. The text is always printable
// ASCII, whatever the input. RFC 1035 §5.1.
import type { ByteBuffer } from "@cdns/base";
import { MAX_NAME_LENGTH } from "./protocol.ts";

export enum Char {
  Space = 0x20,
  Dot = 0x2e,
  Zero = 0x30,
  Colon = 0x3a,
  Backslash = 0x5c,
  LowerA = 0x61,
  Delete = 0x7f,
}

/** A backslash and three digits. */
const LONGEST_ESCAPE = 4;
/** INET6_ADDRSTRLEN. */
const LONGEST_ADDRESS = 46;
const LONGEST_DECIMAL = 10;
const IPV6_GROUPS = 8;

/** Appends the valid, uncompressed name at `start` without its final dot, so the root appends nothing. */
export function appendName(out: ByteBuffer, name: Uint8Array, start: number): void {
  out.reserve(MAX_NAME_LENGTH * LONGEST_ESCAPE);
  const text = out.bytes;
  let at = out.length;
  let pos = start;
  for (let length = name[pos++]!; length > 0; length = name[pos++]!) {
    if (pos > start + 1) text[at++] = Char.Dot;
    for (const end = pos + length; pos < end; pos++) {
      const byte = name[pos]!;
      if (byte > Char.Space && byte !== Char.Dot && isLiteral(byte)) text[at++] = byte;
      else at = putEscape(text, at, byte);
    }
  }
  out.length = at;
}

/** Appends arbitrary bytes. Unlike in a name, a dot or a space stands for itself. */
export function appendEscaped(out: ByteBuffer, bytes: Uint8Array, start: number, end: number): void {
  out.reserve((end - start) * LONGEST_ESCAPE);
  for (let pos = start; pos < end; pos++) {
    const byte = bytes[pos]!;
    if (byte >= Char.Space && isLiteral(byte)) out.bytes[out.length++] = byte;
    else out.length = putEscape(out.bytes, out.length, byte);
  }
}

/** Appends a number from 0 to 2^31 - 1. */
export function appendDecimal(out: ByteBuffer, value: number): void {
  out.reserve(LONGEST_DECIMAL);
  out.length = putDecimal(out.bytes, out.length, value);
}

const address = new Uint8Array(2 * IPV6_GROUPS);

/** Appends an address as `inet_ntop` prints it. A prefix is filled up with zeros. */
export function appendAddress(
  out: ByteBuffer,
  bytes: Uint8Array,
  start: number,
  end: number,
  isIpv6: boolean,
): void {
  const length = isIpv6 ? address.length : 4;
  for (let i = 0; i < length; i++) address[i] = start + i < end ? bytes[start + i]! : 0;
  out.reserve(LONGEST_ADDRESS);
  out.length = isIpv6 ? putIpv6(out.bytes, out.length) : putIpv4(out.bytes, out.length, 0);
}

function isLiteral(byte: number): boolean {
  return byte < Char.Delete && byte !== Char.Backslash;
}

// Each `put` function returns the offset just past what it wrote.

function putEscape(text: Uint8Array, at: number, byte: number): number {
  text[at] = Char.Backslash;
  if (byte === Char.Dot || byte === Char.Backslash) {
    text[at + 1] = byte;
    return at + 2;
  }
  text[at + 1] = Char.Zero;
  text[at + 2] = Char.Zero;
  return putDigitsBefore(text, at + LONGEST_ESCAPE, byte);
}

function putDecimal(text: Uint8Array, at: number, value: number): number {
  let end = at + 1;
  for (let rest = value; rest >= 10; rest = (rest / 10) | 0) end++;
  return putDigitsBefore(text, end, value);
}

function putDigitsBefore(text: Uint8Array, end: number, value: number): number {
  let at = end;
  let rest = value;
  do {
    text[--at] = Char.Zero + (rest % 10);
    rest = (rest / 10) | 0;
  } while (rest > 0);
  return end;
}

function putIpv4(text: Uint8Array, start: number, first: number): number {
  let at = putDecimal(text, start, address[first]!);
  for (let i = first + 1; i < first + 4; i++) {
    text[at++] = Char.Dot;
    at = putDecimal(text, at, address[i]!);
  }
  return at;
}

function group(index: number): number {
  return (address[2 * index]! << 8) | address[2 * index + 1]!;
}

/** "::" stands for the first of the longest runs of two or more zero groups. RFC 5952 §4.2. */
function putIpv6(text: Uint8Array, start: number): number {
  let gapStart = -1;
  let gapEnd = -1;
  for (let i = 0, run = 0; i < IPV6_GROUPS; i++) {
    run = group(i) === 0 ? run + 1 : 0;
    if (run >= 2 && run > gapEnd - gapStart) {
      gapEnd = i + 1;
      gapStart = gapEnd - run;
    }
  }
  // IPv4-compatible and IPv4-mapped addresses end in dotted form. RFC 4291 §2.5.5.
  const endsInIpv4 = gapStart === 0 && (gapEnd === 6 || (gapEnd === 5 && group(5) === 0xffff));
  let at = start;
  for (let i = 0; i < IPV6_GROUPS; i++) {
    if (i === gapStart) text[at++] = Char.Colon;
    if (i >= gapStart && i < gapEnd) continue;
    if (i > 0) text[at++] = Char.Colon;
    if (i === 6 && endsInIpv4) return putIpv4(text, at, 12);
    at = putHex(text, at, group(i));
  }
  if (gapEnd === IPV6_GROUPS) text[at++] = Char.Colon;
  return at;
}

function putHex(text: Uint8Array, start: number, value: number): number {
  let at = start;
  for (let shift = (31 - Math.clz32(value | 1)) & ~3; shift >= 0; shift -= 4) {
    const digit = (value >> shift) & 15;
    text[at++] = digit < 10 ? Char.Zero + digit : Char.LowerA + digit - 10;
  }
  return at;
}
