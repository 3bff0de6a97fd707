import {
  MAX_POINTER_TARGET,
  type MessageParts,
  type MessageWriter,
  RecordField,
  type RecordPool,
  ROOT,
  Section,
} from "@cdns/dns-wire";
import { compressRdata, type EntryWriter, MessageCompressor } from "../compressor.ts";
import { NO_TARGET } from "../name-map.ts";
import { coveredType, NO_RECORD, RFC_1035_TYPES, sameOwnerAndType, TypeSet } from "../records.ts";
import type { Rule } from "../rule.ts";
import { isReachable, SuffixTable } from "../suffix-table.ts";

const COMPRESSED = new TypeSet(RFC_1035_TYPES);

/** Unbound's answer to CVE-2024-8508. Releases without it compress as NSD does. */
const MAX_MATCHES = 120;

/**
 * Unbound points at the first occurrence of the longest suffix, but stops searching after 120 matches in
 * a message. Once it knows where an RRset's whole owner stands, the set's other owners need no search.
 */
class Unbound implements EntryWriter {
  private readonly table = new SuffixTable();
  private matches = 0;
  private rrset = NO_RECORD;
  private rrsetOffset = 0;
  private section = Section.Question;
  private ownerTarget = NO_TARGET;

  begin(message: MessageParts): void {
    this.table.targets.clear(message.pool.names);
    this.matches = 0;
    this.section = Section.Question;
  }

  question(pool: RecordPool, name: number, out: MessageWriter): void {
    this.name(pool, name, out);
  }

  record(pool: RecordPool, record: number, section: Section, out: MessageWriter): void {
    const owner = pool.field(record, RecordField.Owner);
    const isSignature = this.signs(pool, record, section);
    if (!isSignature && (section !== this.section || !sameOwnerAndType(pool, record, this.rrset))) {
      this.rrset = record;
      this.rrsetOffset = out.offset;
      this.section = section;
      this.ownerTarget = NO_TARGET;
    }
    if (this.ownerTarget !== NO_TARGET) out.name(pool.names, owner, owner, this.ownerTarget);
    else if (isSignature || (section === Section.Additional && coveredType(pool, record) !== 0))
      this.name(pool, owner, out);
    else this.searchOwner(pool, owner, out);
    if (COMPRESSED.covers(pool, record)) compressRdata(pool, record, this, out);
    else out.plainRdata(pool, record);
  }

  /** Returns the suffix that became a pointer. */
  name({ names }: RecordPool, name: number, out: MessageWriter): number {
    const { table } = this;
    const suffix = this.matches < MAX_MATCHES ? table.longestSuffix(names, name) : ROOT;
    if (suffix !== ROOT) this.matches++;
    if (isReachable(names, name, suffix, out.offset)) table.add(names, name, suffix, out.offset);
    table.write(names, name, suffix, out);
    return suffix;
  }

  /** Whether the record is an RRSIG over the current RRset. Those in the additional section come apart. */
  private signs(pool: RecordPool, record: number, section: Section): boolean {
    return (
      section === this.section &&
      section !== Section.Additional &&
      coveredType(pool, record) === pool.type(this.rrset) &&
      pool.field(record, RecordField.Owner) === pool.field(this.rrset, RecordField.Owner)
    );
  }

  private searchOwner(pool: RecordPool, owner: number, out: MessageWriter): void {
    const suffix = this.name(pool, owner, out);
    if (suffix === ROOT)
      this.ownerTarget = this.rrsetOffset <= MAX_POINTER_TARGET ? this.rrsetOffset : NO_TARGET;
    else if (suffix === owner) this.ownerTarget = this.table.targets.get(owner);
  }
}

export const unbound: Rule = {
  id: 6,
  name: "unbound",
  basic: { compressed: COMPRESSED, maxNames: MAX_MATCHES },
  create: () => new MessageCompressor(new Unbound()),
};
