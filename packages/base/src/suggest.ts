import { closest, distance } from "fastest-levenshtein";

/** A sentence to append to a complaint about `typed`, or nothing if no choice is near it. */
export function suggestion(typed: string, choices: readonly string[]): string {
  const word = typed.toLowerCase();
  const folded = choices.map((choice) => choice.toLowerCase());
  const near = closest(word, folded);
  const index =
    near !== undefined && distance(word, near) <= Math.max(2, word.length / 3)
      ? folded.indexOf(near)
      : folded.findIndex((choice) => word.length > 3 && choice.includes(word.replace(/^-+/, "")));
  return index < 0 ? "" : ` Did you mean ${choices[index]}?`;
}
