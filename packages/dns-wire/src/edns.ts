/** DNSSEC OK, in an OPT record's TTL. RFC 6891 §6.1.3. */
export const EDNS_DO = 0x8000;
/** OPTION-CODE and OPTION-LENGTH. */
export const OPTION_HEADER_LENGTH = 4;

/** Whether the RDATA from `start` to `end` is a whole number of options. RFC 6891 §6.1.2. */
function optionsFit(view: DataView, start: number, end: number): boolean {
  let pos = start;
  while (pos + OPTION_HEADER_LENGTH <= end) pos += OPTION_HEADER_LENGTH + view.getUint16(pos + 2);
  return pos === end;
}

export interface EdnsOption {
  code: number;
  data: Uint8Array;
}

/** The options in an OPT record's RDATA, or undefined if it is not a whole number of them. */
export function ednsOptions(rdata: Uint8Array): EdnsOption[] | undefined {
  const view = new DataView(rdata.buffer, rdata.byteOffset, rdata.length);
  if (!optionsFit(view, 0, rdata.length)) return undefined;
  const options: EdnsOption[] = [];
  for (let pos = 0, end = 0; pos < rdata.length; pos = end) {
    end = pos + OPTION_HEADER_LENGTH + view.getUint16(pos + 2);
    options.push({ code: view.getUint16(pos), data: rdata.subarray(pos + OPTION_HEADER_LENGTH, end) });
  }
  return options;
}
