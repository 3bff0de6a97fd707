// What this package and its kernel (../kernel) agree on. A batch's memory holds, in order: the
// kernel's objects, the envelopes, the messages, the MatchState, and the kernel's tables.

export const FIRST_ENVELOPE_AT = 2 << 20;
/** Pointers let a message expand many times over, so a block also ends when its tables reach this. */
export const MAX_TABLE_BYTES = 48 << 20;

/** The fields of `Items` and `MalformedMessages`. Those before `ClientAddress` are doubles. */
export enum Column {
  Time,
  Delay,
  Handshake,
  Asn,
  MalformedTime,
  ClientAddress,
  ClientPort,
  TransactionId,
  Signature,
  HopLimit,
  Name,
  QuerySize,
  ResponseSize,
  Bailiwick,
  ProcessingFlags,
  Country,
  MalformedClientAddress,
  MalformedClientPort,
  MalformedData,
  /** LISTS_PER_ITEM words for each item. */
  Lists,
  /** RANGES_PER_ITEM words for each item: where its query starts and ends, then its response. */
  Ranges,
  /** By entry of `Table.Events`. */
  Occurrences,
  Count,
}

export const RANGES_PER_ITEM = 4;

/** Up to `MalformedData`, numbered as their CBOR keys. */
export enum Table {
  Addresses,
  ClassTypes,
  NamesAndRdata,
  Signatures,
  QuestionLists,
  Questions,
  RecordLists,
  Records,
  MalformedData,
  Payloads,
  Events,
  Count,
}

/** A row of `Table.Events`. */
export enum EventKind {
  Type,
  Code,
  Address,
  TransportFlags,
  Width,
}

/** Word offsets of what the Matcher shares with the kernel. */
export enum MatchState {
  /** The envelope of the latest message. */
  Latest = 0,
  // The queries' WaitingQueue.
  Head = 16,
  Tail,
  LiveWords,
  Capacity,
  BucketMask,
  Seed,
  // The batch: two addresses, and what it may still take.
  NextEnvelope,
  NextMessage,
  EntriesLeft,
  BytesLeft,
  /** MAX_DATAGRAMS rows. */
  Datagrams = 32,
  Buckets = 8192,
  Arena = 131_072,
  End = 2_228_224,
}

export enum Counter {
  Items,
  Malformed,
  LoneQueries,
  LoneResponses,
  UnloggedQueries,
  SimplifiedMessages,
  RoundedTimes,
  Count,
}

/** The words that a PackedReplay shares with the kernel. */
export enum Replay {
  /** In the timeline, and how many messages that has. */
  Position,
  Count,
  Items,
  IsExact,
  LengthsCanMatch,
  ServerHopLimit,
  // Addresses.
  End,
  Order,
  Ticks,
  Rules,
  Tally,
  Width,
}

/** Counts of the responses that have been regenerated. */
export enum Tally {
  AtRecordedLength,
  AtOtherLength,
  /** By id. */
  ByRule,
  Width = 258,
}

/** Stands for the rule of a message that has a patch. */
export const PATCHED = 255;
