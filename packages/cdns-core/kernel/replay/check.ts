import { byteAt, equal, field } from "../../../base/kernel/memory";
import { Side, Signature, SignatureFlag } from "../constants";
import { signatureOf } from "./block";
import { putMessage } from "./message";

/**
 * Writes messages from `first` at `scratch` by their CurrentRules, and notes each rule in `rules`. Returns the
 * first that it cannot show to equal its original. `ranges` has where those start and end, counted from `origin`.
 */
export function checkMessages(
  first: i32,
  end: i32,
  current: i32,
  rules: i32,
  ranges: i32,
  origin: i32,
  scratch: i32,
): i32 {
  for (let message = first; message < end; message++) {
    const side: Side = message & 1;
    const signature = signatureOf(message >> 1);
    if ((field(signature, Signature.Flags) & (SignatureFlag.HasQuery << side)) === 0) continue;
    const rule = byteAt(current + 2 * (field(signature, Signature.ServerAddress) + 1) + side);
    const start = field(ranges, 2 * message);
    const length = putMessage(message >> 1, side, signature, rule, scratch);
    if (length !== field(ranges, 2 * message + 1) - start || !equal(scratch, origin + start, length))
      return message;
    store<u8>(rules + message, rule);
  }
  return end;
}
