import { copy, field, setField } from "./memory";

/**
 * Sorts words `start` to `end` by `order.precedes`, using as much room at `spare`. It is a stable merge sort that
 * moves only where the halves overlap, since messages come nearly in order.
 */
export function mergeSort<Order>(words: i32, spare: i32, start: i32, end: i32, order: Order): void {
  const middle = (start + end) >> 1;
  if (middle - start > 1) mergeSort<Order>(words, spare, start, middle, order);
  if (end - middle > 1) mergeSort<Order>(words, spare, middle, end, order);
  let to = middle;
  while (to > start && order.precedes(field(words, middle), field(words, to - 1))) to--;
  const moved = middle - to;
  copy(words + 4 * to, spare, 4 * moved);
  for (let left = 0, right = middle; left < moved; to++) {
    const takesRight = right < end && order.precedes(field(words, right), field(spare, left));
    setField(words, to, takesRight ? field(words, right++) : field(spare, left++));
  }
}
