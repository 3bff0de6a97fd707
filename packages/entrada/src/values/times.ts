import { ItemColumn } from "@cdns/cdns-core";
import type { Values } from "../column.ts";
import type { Rows } from "../rows/rows.ts";
import { constant, NULL, type Vector } from "../vector.ts";

/** In microseconds. */
export enum Unit {
  Microsecond = 1,
  Millisecond = 1000,
}

export const seconds: Values = ({ times }) => ({
  groups: undefined,
  values: times.seconds,
  texts: undefined,
});

export const microsecondsIntoSecond: Values = ({ times }) => ({
  groups: undefined,
  values: times.microseconds,
  texts: undefined,
});

export function timeIn(unit: Unit): Values {
  return ({ space, make, times, slice }) => {
    space.kernel.joinTimes(
      make.values.byteOffset,
      times.seconds.byteOffset,
      times.microseconds.byteOffset,
      unit,
    );
    return make.perRow(slice.count);
  };
}

export function delayIn(unit: Unit): Values {
  return (rows) => durations(rows, ItemColumn.Delay, unit, true);
}

/** In milliseconds, to the microsecond. */
export function handshakeTime(rows: Rows): Vector {
  return durations(rows, ItemColumn.Handshake, Unit.Millisecond, false);
}

export function wholeHandshakeTime(rows: Rows): Vector {
  return durations(rows, ItemColumn.Handshake, Unit.Millisecond, true);
}

function durations(
  { space, make, slice: { block, count } }: Rows,
  column: ItemColumn,
  unit: Unit,
  isWhole: boolean,
): Vector {
  if (column === ItemColumn.Handshake && !block.items.handshake) return constant(NULL);
  space.kernel.listDurations(
    make.values.byteOffset,
    column,
    block.parameters.storage.ticksPerSecond,
    unit,
    isWhole,
  );
  return make.perRow(count);
}
