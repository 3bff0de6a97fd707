// The frame of a packed message that went over UDP, as ../src/frames.ts makes those of TCP.
import { bigEndian16, byteAt, copy, partialWord, wordAt } from "../../base/kernel/memory";
import {
  DONT_FRAGMENT,
  ETHERNET_LENGTH,
  IPV4_LENGTH,
  IPV6_LENGTH,
  MAX_IP_LENGTH,
  Packed,
  Protocol,
} from "./constants";

const UDP_LENGTH = 8;

/** Returns the frame's length, or 0 if no datagram can hold the message. RFC 768. */
export function putDatagram(packed: i32, frame: i32): i32 {
  const isIpv6 = bigEndian16(packed + Packed.Ipv6) !== 0;
  const payloadLength = bigEndian16(packed + Packed.Length);
  const length = UDP_LENGTH + payloadLength;
  if (length + (isIpv6 ? 0 : IPV4_LENGTH) > MAX_IP_LENGTH) return 0;
  putWords(frame, 0x02000000, 0x00020200);
  putWords(frame + 8, 0x00000001, (isIpv6 ? 0x86dd : 0x0800) << 16);
  const ip = frame + ETHERNET_LENGTH;
  const udp = ip + (isIpv6 ? IPV6_LENGTH : IPV4_LENGTH);
  const addresses = isIpv6 ? putIpv6(packed, ip, length) : putIpv4(packed, ip, length);
  store<u32>(udp, wordAt(packed + Packed.SourcePort));
  store<u32>(udp + 4, bswap<u32>(length << 16));
  const headers = addresses + <u64>bswap<u32>(Protocol.Udp + length) + halves(load<u64>(udp));
  const sum = fold(headers + copyAndSum(packed + Packed.HeadLength, udp + UDP_LENGTH, payloadLength));
  // Zero would mean that there is no checksum.
  store<u16>(udp + 6, sum === 0xffff ? sum : ~sum);
  return udp + length - frame;
}

// These two return the sum of the addresses. RFC 791 §3.1, RFC 8200 §3.

function putIpv4(packed: i32, ip: i32, length: i32): u64 {
  const hops = (byteAt(packed + Packed.HopLimit) << 8) | Protocol.Udp;
  putWords(ip, 0x45000000 | (IPV4_LENGTH + length), DONT_FRAGMENT);
  store<u32>(ip + 8, bswap<u32>(hops << 16));
  const source = load<u32>(packed + Packed.Addresses);
  const destination = load<u32>(packed + Packed.Addresses + 16);
  store<u32>(ip + 12, source);
  store<u32>(ip + 16, destination);
  const addresses = <u64>source + <u64>destination;
  store<u16>(ip + 10, ~fold(halves(load<u64>(ip)) + <u64>load<u32>(ip + 8) + addresses));
  return addresses;
}

function putIpv6(packed: i32, ip: i32, length: i32): u64 {
  putWords(ip, 0x60000000, (length << 16) | (Protocol.Udp << 8) | byteAt(packed + Packed.HopLimit));
  return copyAndSum(packed + Packed.Addresses, ip + 8, 32);
}

function putWords(at: i32, first: u32, second: u32): void {
  store<u64>(at, bswap<u64>(((<u64>first) << 32) | <u64>second));
}

/** The sum is in the machine's order and of 32-bit words, which RFC 1071 §2(B) and §2(C) allow. */
function copyAndSum(from: i32, to: i32, length: i32): u64 {
  let sum: u64 = 0;
  let i = 0;
  for (; i + 32 <= length; i += 32) {
    const a = load<u64>(from + i);
    const b = load<u64>(from + i, 8);
    const c = load<u64>(from + i, 16);
    const d = load<u64>(from + i, 24);
    store<u64>(to + i, a);
    store<u64>(to + i, b, 8);
    store<u64>(to + i, c, 16);
    store<u64>(to + i, d, 24);
    sum += halves(a) + halves(b) + (halves(c) + halves(d));
  }
  copy(from + i, to + i, length - i);
  for (; i + 8 <= length; i += 8) sum += halves(load<u64>(from + i));
  return sum + halves(partialWord(from + i, length - i));
}

function halves(word: u64): u64 {
  return <u64>(<u32>word) + (word >> 32);
}

/** Adds the carries back in. */
function fold(sum: u64): i32 {
  const once = halves(sum);
  const twice = <u32>(once & 0xffff) + <u32>(once >> 16);
  const thrice = (twice & 0xffff) + (twice >> 16);
  return (thrice & 0xffff) + (thrice >> 16);
}
