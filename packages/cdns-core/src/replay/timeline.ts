import type { Workspace } from "@cdns/base";
import { type Block, Side } from "../block.ts";
import { hasSide, isTimedByQuery, itemFlags } from "../item-fields.ts";
import type { Kernel } from "../kernel.ts";
import type { Fallbacks } from "./defaults.ts";

/**
 * A block's messages in time order. A message is numbered `2 * item + side`, and the malformed ones
 * follow from `2 * items.count`.
 */
export interface Timeline {
  order: Int32Array;
  /** By message number: ticks after `baseSeconds`. */
  ticks: Float64Array;
  baseSeconds: number;
}

export function listMessages(block: Block, fallbacks: Fallbacks, space: Workspace<Kernel>): Timeline {
  const { items, malformed } = block;
  const toTicks = (nanoseconds: number): number =>
    Math.round((nanoseconds * block.parameters.storage.ticksPerSecond) / 1e9);
  const hasTime = !Number.isNaN(block.earliestSeconds);
  const base = hasTime ? block.earliestTicks : 0;
  const timeOf = (offset: number): number =>
    base + (Number.isNaN(offset) ? toTicks(fallbacks.take("timeOffsetNs")) : offset);
  if (!hasTime && items.count + malformed.count > 0) fallbacks.take("timeOffsetNs");

  const most = 2 * items.count + malformed.count;
  const ticks = space.doubles(space.allocate(8 * most), most);
  const order = space.words(space.allocate(4 * most), most);
  const others = space.words(space.allocate(4 * most), most);
  let queryCount = 0;
  let otherCount = 0;
  for (let item = 0; item < items.count; item++) {
    const flags = itemFlags(block, item);
    let time = timeOf(items.time[item]!);
    if (hasSide(flags, Side.Query)) {
      order[queryCount++] = 2 * item;
      ticks[2 * item] = time;
    }
    if (!hasSide(flags, Side.Response)) continue;
    if (hasSide(flags, Side.Query) || isTimedByQuery(block, item)) {
      time += Number.isNaN(items.delay[item])
        ? toTicks(fallbacks.take("responseDelayNs"))
        : items.delay[item]!;
    }
    others[otherCount++] = 2 * item + 1;
    ticks[2 * item + 1] = time;
  }
  for (let i = 0; i < malformed.count; i++) {
    others[otherCount++] = 2 * items.count + i;
    ticks[2 * items.count + i] = timeOf(malformed.time[i]!);
  }
  // Each kind is nearly in order already, so a stable sort mostly merges, and puts a query before its response.
  const count = queryCount + otherCount;
  order.set(others.subarray(0, otherCount), queryCount);
  space.kernel.sortMessages(order.byteOffset, others.byteOffset, count, ticks.byteOffset);
  return { order: order.subarray(0, count), ticks, baseSeconds: hasTime ? block.earliestSeconds : 0 };
}
