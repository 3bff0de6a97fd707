import { Argument, BREAK, Major } from "../cbor/major.ts";
import { CborWriter } from "../cbor/writer.ts";
import { COLLECTION_FIELDS, FILE_TYPE_ID, HINT_FIELDS, STORAGE_FIELDS } from "../keys.ts";
import type { BlockParameters, FilePreamble } from "../parameters.ts";

/** RFC 8949 §3.3. */
const FALSE = 20;
const TRUE = 21;

/** What follows the last block. */
export const FILE_END: Uint8Array = Uint8Array.of(BREAK);

/** What precedes the first block. The blocks' array has no length, so that a file can be streamed. */
export function encodeFileStart(preamble: FilePreamble): Uint8Array {
  const { majorVersion, minorVersion, privateVersion, parameters } = preamble;
  const out = new CborWriter();
  out.head(Major.Array, 3);
  putValue(out, FILE_TYPE_ID);
  putValue(out, keyed([majorVersion, minorVersion, privateVersion, parameters.map(parametersMap)]));
  out.byte(Major.Array | Argument.Indefinite);
  return out.borrow();
}

function parametersMap({ storage, collection }: BlockParameters): Map<number, unknown> {
  const hints = keyed(HINT_FIELDS.map((field) => storage.hints[field]));
  return keyed([
    keyed(STORAGE_FIELDS.map((field) => (field === "hints" ? hints : storage[field]))),
    collection && keyed(COLLECTION_FIELDS.map((field) => collection[field])),
  ]);
}

/** A map from positions to the values that are defined. */
function keyed(values: readonly unknown[]): Map<number, unknown> {
  return new Map([...values.entries()].filter(([, value]) => value !== undefined));
}

/** A library would take longer to load, on every thread, than a small file takes to convert. */
function putValue(out: CborWriter, value: unknown): void {
  if (typeof value === "number") out.integer(value);
  else if (typeof value === "boolean") out.head(Major.Simple, value ? TRUE : FALSE);
  else if (Array.isArray(value)) {
    out.head(Major.Array, value.length);
    for (const member of value) putValue(out, member);
  } else if (value instanceof Map) {
    out.head(Major.Map, value.size);
    for (const member of [...value].flat()) putValue(out, member);
  } else {
    const bytes = value instanceof Uint8Array ? value : Buffer.from(String(value));
    out.head(value instanceof Uint8Array ? Major.Bytes : Major.Text, bytes.length);
    out.append(bytes);
  }
}
