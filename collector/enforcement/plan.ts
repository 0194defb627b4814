import type { Measure } from "../ledger/measures.ts";

export const SUBJECT = [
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

/** What would be done, and on what figures. */
export type Plan = Pick<
  Measure,
  (typeof SUBJECT)[number] | "usedBytes" | "shuts" | "orderBytes" | "amount" | "untilMs"
>;
