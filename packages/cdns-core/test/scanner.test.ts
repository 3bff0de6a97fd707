import fc from "fast-check";
import { expect, test } from "vitest";
import { ItemScanner, Scan } from "../src/cbor/scanner.ts";

/** Items as RFC 8949 §3 and Appendix A write them. The last five are of forms that the kernel leaves alone. */
const ITEMS = [
  ...["00", "17", "1818", "190100", "1a00010000", "20", "3863", "f5", "f93c00", "fa47c35000", "40", "6161"],
  ...[
    `5818${"ff".repeat(24)}`,
    `590300${"1b".repeat(768)}`,
    "80",
    "820102",
    "a20001021819",
    "a1008100",
    "980100",
  ],
  ...["1b0000000100000000", "fb3ff199999999999a", "c11a514b67b0", "9f0102ff", "bf6161015f4100ff00ff"],
];

test("the end of a long array is found, whatever it holds and wherever the input is cut", () => {
  const lists = fc.array(fc.tuple(fc.constantFrom(...ITEMS), fc.nat(1500)), { minLength: 1, maxLength: 20 });
  fc.assert(
    fc.property(lists, fc.integer({ min: 1500, max: 300_000 }), (runs, step) => {
      const items = runs.flatMap(([item, count]) => Array(count).fill(item));
      const array = Buffer.from(`9a${items.length.toString(16).padStart(8, "0")}${items.join("")}`, "hex");
      const bytes = Buffer.concat([array, Buffer.alloc(2000)]);
      const scanner = new ItemScanner();
      scanner.begin(0);
      for (let end = step; end < array.length; end += step)
        expect(scanner.scan(bytes, end)).toBe(Scan.NeedsMore);
      expect([scanner.scan(bytes, bytes.length), scanner.pos]).toEqual([Scan.Complete, array.length]);
    }),
    { seed: 8949 },
  );
});

test("a reserved head in a long array is malformed", () => {
  const scanner = new ItemScanner();
  const bytes = Buffer.from(`992000${"00".repeat(3000)}1c${"00".repeat(6000)}`, "hex");
  scanner.begin(0);
  expect(scanner.scan(bytes, bytes.length)).toBe(Scan.Malformed);
});
