import type { Block } from "@cdns/cdns-core";

const SECONDS_PER_DAY = 86_400;

/** Some items of a block. */
export interface Slice {
  block: Block;
  /** The item of each row. */
  indexes: Int32Array;
  count: number;
}

let ascending = new Int32Array(0);

export function allItems({ items: { count } }: Block): Int32Array {
  if (count > ascending.length) {
    ascending = new Int32Array(2 * count);
    for (let item = 0; item < ascending.length; item++) ascending[item] = item;
  }
  return ascending.subarray(0, count);
}

/** A block's items by their UTC day since 1970, which is NaN for those without a time. */
export function itemsByDay(block: Block): Map<number, Int32Array> {
  const { earliestSeconds, earliestTicks, items } = block;
  const { ticksPerSecond } = block.parameters.storage;
  const dayOf = (item: number): number =>
    Math.floor(
      (earliestSeconds + Math.floor((earliestTicks + items.time[item]!) / ticksPerSecond)) / SECONDS_PER_DAY,
    );
  const firstDay = dayOf(0);
  let same = 0;
  while (same < items.count && dayOf(same) === firstDay) same++;
  if (same === items.count) return new Map([[firstDay, allItems(block)]]);

  const days = new Map<number, number[]>();
  for (let item = 0; item < items.count; item++) {
    const day = dayOf(item);
    const list = days.get(day);
    if (list) list.push(item);
    else days.set(day, [item]);
  }
  return new Map([...days].map(([day, list]) => [day, Int32Array.from(list)]));
}
