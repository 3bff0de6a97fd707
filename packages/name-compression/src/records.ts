import {
  type MessageParts,
  NO_NAME,
  Opcode,
  opcodeOf,
  RecordField,
  type RecordPool,
  RrType,
  Section,
} from "@cdns/dns-wire";

/** Types whose RDATA holds names. Each rule lists its own, so that a newly known type cannot change it. */
export class TypeSet {
  private readonly members = new Uint8Array(256);

  constructor(readonly types: readonly RrType[]) {
    for (const type of types) this.members[type] = 1;
  }

  /** Whether the record is of one of the types, and its RDATA has the names that it should. */
  covers(pool: RecordPool, record: number): boolean {
    return pool.field(record, RecordField.FirstName) !== NO_NAME && this.members[pool.type(record)] === 1;
  }
}

const { NS, MD, MF, CNAME, SOA, MB, MG, MR, PTR, MINFO, MX } = RrType;

/** The types of RFC 1035 §3.3 that hold names, but for the two that it calls obsolete. */
export const CURRENT_RFC_1035_TYPES: readonly RrType[] = [NS, CNAME, SOA, MB, MG, MR, PTR, MINFO, MX];

/** All the types whose names a sender may compress. RFC 3597 §4. */
export const RFC_1035_TYPES: readonly RrType[] = [...CURRENT_RFC_1035_TYPES, MD, MF];

export const NO_RECORD = -1;

/** The type that an RRSIG signs; 0 for any other record. */
export function coveredType(pool: RecordPool, record: number): number {
  if (pool.type(record) !== RrType.RRSIG || pool.field(record, RecordField.FirstName) === NO_NAME) return 0;
  return pool.view.getUint16(pool.field(record, RecordField.HeadStart));
}

export function sameOwnerAndType(pool: RecordPool, a: number, b: number): boolean {
  return (
    pool.field(a, RecordField.Owner) === pool.field(b, RecordField.Owner) &&
    pool.field(a, RecordField.TypeAndClass) === pool.field(b, RecordField.TypeAndClass)
  );
}

/** Servers keep the RRSIGs over each type as an RRset of their own. */
export function sameRrset(pool: RecordPool, a: number, b: number): boolean {
  return sameOwnerAndType(pool, a, b) && coveredType(pool, a) === coveredType(pool, b);
}

/** The first question's name; NO_NAME if there is none. */
export function queryName({ pool, entries, counts }: MessageParts): number {
  return counts[Section.Question] === 0 ? NO_NAME : pool.field(entries[0]!, RecordField.Owner);
}

/** The first question's type; 0 if there is none. */
export function queryType({ pool, entries, counts }: MessageParts): number {
  return counts[Section.Question] === 0 ? 0 : pool.type(entries[0]!);
}

/** Only the first message of a transfer needs a question. RFC 5936 §2.2. */
export function isTransfer(message: MessageParts): boolean {
  const type = queryType(message);
  return type === RrType.AXFR || type === RrType.IXFR || message.counts[Section.Question] === 0;
}

export function isUpdate(message: MessageParts): boolean {
  return opcodeOf(message.flags) === Opcode.Update;
}
