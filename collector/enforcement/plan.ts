import type { Measure } from "../ledger/measures.ts";

/** The fields that identify what a measure is for. If any of them changes, the measure no longer applies. */
export const IDENTITY_FIELDS = [
  "kind",
  "isp",
  "line",
  "period",
  "direction",
  "limitBytes",
  "device",
  "port",
  "action",
] as const;

/** The measure that would be taken, with the figures that it is based on. */
export type Plan = Pick<
  Measure,
  (typeof IDENTITY_FIELDS)[number] | "usedBytes" | "shuts" | "orderBytes" | "amount" | "untilMs"
>;
