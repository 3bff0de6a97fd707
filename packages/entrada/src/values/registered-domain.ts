import type { ByteBuffer, ByteTable } from "@cdns/base";
import { ABSENT } from "@cdns/cdns-core";
import { appendName, Char, lowerCase, MAX_NAME_LENGTH } from "@cdns/dns-wire";
import { getPublicSuffix } from "tldts";
import type { Rows } from "../rows/rows.ts";
import type { Vector } from "../vector.ts";

/** Only the list's ICANN part counts, as in ENTRADA. Any bytes make a name, so nothing is validated. */
const AS_GIVEN = { extractHostname: false, validateHostname: false, detectIp: false, mixedInputs: false };
/** Stands for a dot within a label. No suffix has one. */
const STAND_IN = 0x5f;

const host = Buffer.alloc(MAX_NAME_LENGTH);

/** The public suffix and one label more. */
export function registeredDomain({ make, names, slice }: Rows): Vector {
  return make.texts(names, writeDomain, slice.block.namesAndRdata);
}

function writeDomain(out: ByteBuffer, name: number, { offsets, bytes }: ByteTable): boolean {
  if (name === ABSENT) return false;
  const domain = registeredDomainAt(bytes, offsets[name]!);
  if (domain === ABSENT) return false;
  appendName(out, bytes, domain);
  for (let at = 0; at < out.length; at++) out.bytes[at] = lowerCase(out.bytes[at]!);
  return true;
}

/** Where the registered domain of the name at `start` begins. ABSENT if the name is a public suffix. */
export function registeredDomainAt(bytes: Uint8Array, start: number): number {
  const suffix = start + suffixOffset(bytes, start);
  let label = start;
  if (suffix === start) return ABSENT;
  while (label + bytes[label]! + 1 < suffix) label += bytes[label]! + 1;
  return label;
}

/** The text has a character for each byte of the name but its first and last, so their offsets agree. */
function suffixOffset(name: Uint8Array, start: number): number {
  let length = 0;
  for (let pos = start; name[pos]! > 0; ) {
    for (const end = pos + name[pos++]!; pos <= end; pos++) {
      host[length++] = name[pos] === Char.Dot ? STAND_IN : lowerCase(name[pos]!);
    }
    host[length++] = Char.Dot;
  }
  if (length === 0) return 0;
  const text = host.toString("latin1", 0, length - 1);
  return text.length - (getPublicSuffix(text, AS_GIVEN) ?? text).length;
}
