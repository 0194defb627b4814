// The fields of a notice, which the ledger stores and the notices folder sends.
import type { Direction, PeriodName } from "./facts.ts";

/** Fields that only some kinds of notice have, under their public names. Bytes and dollars are decimal strings. */
export interface Details {
  projected_bytes?: string;
  /** The cost so far of usage above the limit. */
  overage?: string;
  /** The capacity to order, or that was ordered, and its price for one period. */
  capacity_bytes?: string;
  capacity_cost?: string;
  /** `sum` if the use and the limit are those of both directions together. */
  counts?: string;
  /** A credit, which is negative, or a statement's total. */
  amount?: string;
  /** The times of a maintenance window, or those at which a line went down and came back. */
  from?: string;
  until?: string;
  restored?: string;
  dispute_by?: string;
  clause?: string;
  severity?: "fault" | "warning";
  remedy?: string;
}

export interface Notice {
  id: string;
  /** Null for a notice to the NOC. */
  isp: string | null;
  kind: string;
  line: string | null;
  direction: Direction | null;
  period: PeriodName | null;
  /** A percentage of the limit. */
  threshold: number | null;
  usedBytes: bigint | null;
  limitBytes: bigint | null;
  /** The order, outage, device or agent that the notice is about. */
  reference: string | null;
  /** What happened, in a sentence or two. */
  text: string;
  details: Details;
  raisedMs: number;
  lapsesMs: number;
  /** An urgent notice is sent without waiting for the next regular digest. */
  urgent: boolean;
}

/** What ending trial mode does with a notice that it held back. */
export type Fate = "sent" | "renewed" | "expired";

export function describeFate(fate: Fate, discard = false): string {
  if (fate === "sent") return discard ? "Discarded" : "Sent";
  return fate === "renewed" ? "Sent with the latest figures, if still true" : "Not sent, because their time has passed";
}
