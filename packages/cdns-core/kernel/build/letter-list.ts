import { copy } from "../../../base/kernel/memory";
import { Region } from "./heap";
import { Letter } from "./letter";

/** The first envelope of each pair, lone message and event that is still to be added to a block. */
export class LetterList {
  count: i32 = 0;
  private readonly letters: Region = new Region(1 << 20);
  private readonly spare: Region = new Region(1 << 20);

  at(index: i32): Letter {
    return changetype<Letter>(this.letters.word(index));
  }

  push(letter: Letter): void {
    this.letters.reserve(4 * (this.count + 1));
    this.letters.setWord(this.count++, changetype<i32>(letter));
  }

  sortByTime(): void {
    this.spare.reserve(4 * this.count);
    this.sort(0, this.count);
  }

  /** A stable merge sort that moves only where the halves overlap, since letters come nearly in order. */
  private sort(start: i32, end: i32): void {
    if (end - start < 2) return;
    const middle = (start + end) >> 1;
    this.sort(start, middle);
    this.sort(middle, end);
    let to = middle;
    while (to > start && isEarlier(this.at(middle), this.at(to - 1))) to--;
    const moved = middle - to;
    copy(this.letters.at + 4 * to, this.spare.at, 4 * moved);
    for (let left = 0, right = middle; left < moved; to++) {
      const takesRight = right < end && isEarlier(this.at(right), changetype<Letter>(this.spare.word(left)));
      this.letters.setWord(to, takesRight ? this.letters.word(right++) : this.spare.word(left++));
    }
  }
}

function isEarlier(a: Letter, b: Letter): bool {
  return a.seconds === b.seconds ? a.nanoseconds < b.nanoseconds : a.seconds < b.seconds;
}
