// Streams floods and long captures through cdns, and holds its memory and its counts to their bounds.
import { spawn } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { fail, REPOSITORY, runCommand, userPath } from "../command-line.ts";
import { FIRST_FRAGMENT, type Flood, flood, QUERY, RESPONSE, repeated, SYN } from "./traffic.ts";

const COUNT = 5_000_000;
const MAX_FLOOD_MEGABYTES = 600;
/** On two threads. */
const MAX_LONG_MEGABYTES = 400;
const MAX_GROWTH = 1.2;
/** One pass is too short for every buffer to come into use. */
const FEW_PASSES = 4;
const MANY_PASSES = 20;
const PAIR = [QUERY, RESPONSE];

const steady = (i: number): number => 2 * i;
const mostlyAnswered = (i: number): Buffer[] => (i % 100 === 0 ? [QUERY] : PAIR);
const FLOODS: Record<string, Omit<Flood, "count">> = {
  "1% unanswered": { packets: mostlyAnswered, microseconds: steady },
  "none answered": { packets: () => [QUERY], microseconds: steady },
  SYNs: { packets: (i) => (i % 100 === 0 ? PAIR : [SYN]), microseconds: steady },
  "first fragments": { packets: (i) => (i % 5 === 0 ? [FIRST_FRAGMENT] : PAIR), microseconds: steady },
  "a clock that stands still": { packets: mostlyAnswered, microseconds: () => 0 },
  "a still clock, 1% answered": { packets: (i) => (i % 100 === 0 ? PAIR : [QUERY]), microseconds: () => 0 },
  "a clock that runs backwards": { packets: mostlyAnswered, microseconds: (i) => -2 * i },
  "a clock that jumps by days": {
    packets: mostlyAnswered,
    microseconds: (i) => 2 * i + (Math.floor(i / 123_457) % 3) * 3 * 86_400e6,
  },
};

interface Outcome {
  items: number;
  pairs: number;
  cpuSeconds: number;
  megabytes: number;
}

async function measure(args: string[], input: Iterable<Buffer> = []): Promise<Outcome> {
  const command = [process.execPath, join(REPOSITORY, "dist/cdns.js"), ...args, "--json", "--threads", "2"];
  const child = spawn("time", ["-f", "%U %S %M", ...command], { stdio: ["pipe", "ignore", "pipe"] });
  const [printed] = await Promise.all([text(child.stderr), pipeline(input, child.stdin)]);
  const [summary = "", usage = "", ...more] = printed.trim().split("\n");
  if (more.length > 0) throw new Error(printed);
  const counts = JSON.parse(summary) as {
    items: number;
    unmatchedQueries: number;
    unmatchedResponses: number;
  };
  const [user = 0, system = 0, kibibytes = 0] = usage.split(" ").map(Number);
  return {
    items: counts.items,
    pairs: counts.items - counts.unmatchedQueries - counts.unmatchedResponses,
    cpuSeconds: user + system,
    megabytes: (kibibytes * 1024) / 1e6,
  };
}

function report(label: string, { items, pairs, cpuSeconds, megabytes }: Outcome, holds: boolean): void {
  const figures = `${items} items, ${pairs} pairs, ${cpuSeconds.toFixed(1)} s of CPU, ${megabytes.toFixed(0)} MB`;
  console.log(`${label}: ${figures}${holds ? "" : " FAILED"}`);
  if (!holds) process.exitCode = 1;
}

async function stressLongInput(capture: string): Promise<void> {
  const few = await measure(["convert", "-", "-"], repeated(capture, FEW_PASSES));
  report(`convert, ${FEW_PASSES} times`, few, true);
  const factor = MANY_PASSES / FEW_PASSES;
  const isBounded = ({ pairs, megabytes }: Outcome): boolean =>
    pairs === factor * few.pairs && megabytes <= MAX_LONG_MEGABYTES;
  const folder = mkdtempSync(join(tmpdir(), "cdns-stress-"));
  try {
    const stored = join(folder, "long.cdns");
    const many = await measure(["convert", "-", stored], repeated(capture, MANY_PASSES));
    const isFlat =
      many.megabytes <= MAX_GROWTH * few.megabytes && many.cpuSeconds <= factor * MAX_GROWTH * few.cpuSeconds;
    report(`convert, ${MANY_PASSES} times`, many, isFlat && isBounded(many));
    for (const command of ["to-pcap", "to-parquet"]) {
      const outcome = await measure([command, stored, "-"]);
      report(`${command}, ${MANY_PASSES} times`, outcome, isBounded(outcome));
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
}

await runCommand(async () => {
  const [capture, ...more] = process.argv.slice(2);
  if (more.length > 0 || capture?.startsWith("-")) fail("usage: npm run stress -- [CAPTURE.pcap]");
  if (capture) return stressLongInput(userPath(capture));
  for (const [label, traffic] of Object.entries(FLOODS)) {
    let pairs = 0;
    for (let i = 0; i < COUNT; i++) if (traffic.packets(i) === PAIR) pairs++;
    const outcome = await measure(["convert", "-", "-"], flood({ count: COUNT, ...traffic }));
    report(label, outcome, outcome.pairs === pairs && outcome.megabytes < MAX_FLOOD_MEGABYTES);
  }
});
