import { rdataLayout } from "../src/index.ts";

export {
  ANY_LENGTH,
  Char,
  Fault,
  HEADER_LENGTH,
  MAX_LABEL_LENGTH,
  MAX_NAME_LENGTH,
  MAX_POINTER_TARGET,
  MAX_POINTERS,
  POINTER_TAG,
  RrType,
} from "../src/index.ts";

/** By type: an RdataLayout's head, strings, names and tail, from the lowest byte up; or 0. */
export const RDATA_LAYOUTS = Array.from({ length: 256 }, (_, type) => {
  const layout = rdataLayout(type);
  return layout ? layout.head | (layout.strings << 8) | (layout.names << 16) | (layout.tail << 24) : 0;
});
