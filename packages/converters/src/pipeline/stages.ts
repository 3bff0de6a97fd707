import type { ResourceLimits } from "node:worker_threads";
import type { Stage } from "./stage.ts";

/** Each module exports `createStage(settings, context)`, and is loaded only by the conversion that uses it. */
export const STAGES = {
  cdns: () => import("../cdns/stage.ts"),
  blocks: () => import("../policy/block-stage.ts"),
  pcap: () => import("../pcap/stage.ts"),
  parquet: () => import("../tables/parquet-stage.ts"),
  arrow: () => import("../tables/arrow-stage.ts"),
  dnstap: () => import("../dnstap/stage.ts"),
  dnstable: () => import("../dnstable/stage.ts"),
  live: () => import("../live/stage.ts"),
  statistics: () => import("../statistics/stage.ts"),
  dump: () => import("../inspect/dump-stage.ts"),
  census: () => import("../inspect/census-stage.ts"),
  messages: () => import("../verify/stage.ts"),
};

export type StageName = keyof typeof STAGES;
type Factory<Name extends StageName> = Awaited<ReturnType<(typeof STAGES)[Name]>>["createStage"];
export type StageSettings<Name extends StageName> = Parameters<Factory<Name>>[0];
export type StageValue<Name extends StageName> =
  Awaited<ReturnType<Factory<Name>>> extends Stage<infer Value> ? Value : never;

/** These make few objects. For the others, a small young generation costs up to 30% more time. */
const KERNEL_STAGES: readonly StageName[] = ["cdns", "pcap", "parquet"];

/** On long input, V8 would let each worker's young generation grow to 48 MB. */
export function workerLimits(stage: StageName): ResourceLimits {
  return KERNEL_STAGES.includes(stage) ? { maxYoungGenerationSizeMb: 6 } : {};
}
