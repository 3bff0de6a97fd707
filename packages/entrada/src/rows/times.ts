import { CdnsError } from "@cdns/base";
import type { Space } from "../kernel.ts";
import type { Slice } from "./slices.ts";

export const MICROSECONDS = 1e6;
/** Past this, in 2255, a count of microseconds is no longer exact in a double. */
export const LAST_SECOND = Math.floor(Number.MAX_SAFE_INTEGER / MICROSECONDS) - 1;

/** For each row, the POSIX second and the whole microseconds into it. Both are NULL without a time. */
export interface Times {
  seconds: Float64Array;
  microseconds: Float64Array;
}

/** Of the loaded slice, with which they last. */
export function readTimes({ block, count }: Slice, space: Space): Times {
  const { earliestSeconds, earliestTicks, parameters } = block;
  const [seconds, microseconds] = [space.allocate(8 * count), space.allocate(8 * count)];
  const late = space.kernel.listTimes(
    seconds,
    microseconds,
    earliestSeconds,
    earliestTicks,
    parameters.storage.ticksPerSecond,
  );
  if (late !== 0) throw tooLate(late);
  return { seconds: space.doubles(seconds, count), microseconds: space.doubles(microseconds, count) };
}

function tooLate(second: number): CdnsError {
  return new CdnsError(
    "LIMIT_EXCEEDED",
    `an item is dated ${second} seconds from 1970, and a table holds times up to the year 2255; ` +
      "the file is probably damaged",
  );
}
