export interface Prefix {
  /** 4 or 16 bytes, as written: bits past `length` may be set. */
  address: Uint8Array;
  length: number;
}

/** Reads `192.0.2.0/24` or `2001:db8::/32`. An address alone is a prefix of its full length. */
export function parsePrefix(text: string): Prefix | undefined {
  const [, host, digits] = /^([\da-f.:]+)(?:\/(\d{1,3}))?$/i.exec(text) ?? [];
  const address = host === undefined ? undefined : parseAddress(host);
  if (!address) return undefined;
  const length = digits === undefined ? 8 * address.length : Number(digits);
  return length <= 8 * address.length ? { address, length } : undefined;
}

/** RFC 4291 §2.2. */
function parseAddress(text: string): Uint8Array | undefined {
  // Every thread would otherwise load it at its start.
  const { isIPv4, isIPv6 } = process.getBuiltinModule("node:net");
  if (isIPv4(text)) return Uint8Array.from(groupBytes(text));
  if (!isIPv6(text)) return undefined;
  const [head = [], tail = []] = text.split("::").map((half) => half.split(":").flatMap(groupBytes));
  const address = new Uint8Array(16);
  address.set(head);
  address.set(tail, address.length - tail.length);
  return address;
}

function groupBytes(group: string): number[] {
  if (group.includes(".")) return group.split(".").map(Number);
  const value = Number.parseInt(group, 16);
  return group === "" ? [] : [value >> 8, value & 0xff];
}
