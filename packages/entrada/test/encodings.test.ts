// The kernel's encoders against other people's decoders.
import { ByteBuffer } from "@cdns/base";
import fc from "fast-check";
import { snappyUncompress } from "hysnappy";
import rle from "parquetjs-lite/lib/codec/rle.js";
import { expect, test } from "vitest";
import { appendRuns } from "../src/parquet/runs.ts";
import { SNAPPY } from "../src/parquet/snappy.ts";

test("hysnappy reads what is compressed, and repeats are found", () => {
  const piece = fc.tuple(
    fc.uint8Array({ minLength: 1, maxLength: 3000, size: "max" }),
    fc.nat(3),
    fc.nat(70),
  );
  const data = fc
    .array(piece, { maxLength: 6 })
    .map((pieces) =>
      Buffer.concat(
        pieces.flatMap(([bytes, cut, times]) =>
          Array(times).fill(bytes.subarray(0, 1 + (bytes.length >> (3 * cut)))),
        ),
      ),
    );
  fc.assert(
    fc.property(data, (bytes) => {
      const compressed = SNAPPY.compress(bytes);
      expect(compressed.length).toBeLessThanOrEqual(32 + (bytes.length * 7) / 6);
      expect(bytes.equals(snappyUncompress(compressed, bytes.length))).toBe(true);
    }),
    { seed: 1, numRuns: 200 },
  );
  expect(SNAPPY.compress(Buffer.from("www.example.com".repeat(10_000))).length).toBeLessThan(10_000);
});

test("parquetjs-lite reads runs of every width", () => {
  const runs = fc.array(fc.tuple(fc.nat(), fc.constantFrom(1, 1, 1, 2, 7, 8, 45)), {
    minLength: 1,
    maxLength: 80,
    size: "max",
  });
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 24 }), runs, (bitWidth, list) => {
      const values = list.flatMap(([value, count]) =>
        Array(count).fill(value % 2 ** (count > 8 ? Math.min(bitWidth, 8) : bitWidth)),
      );
      const out = new ByteBuffer();
      appendRuns(out, Int32Array.from(values), values.length, bitWidth);
      const cursor = { buffer: Buffer.from(out.borrow()), offset: 0 };
      expect(rle.decodeValues("INT32", cursor, values.length, { bitWidth, disableEnvelope: true })).toEqual(
        values,
      );
      expect(cursor.offset).toBe(out.length);
    }),
    { seed: 1, numRuns: 500 },
  );
});
