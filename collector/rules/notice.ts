// The fields of a notice, which the ledger stores and the notices folder sends.
import type { Direction, PeriodName } from "./facts.ts";

/** Figures that only some kinds have, under their public names. Bytes and dollars are decimal strings. */
export interface Details {
  projected_bytes?: string;
  /** What the use beyond the limit costs so far. */
  overage?: string;
  /** The capacity to order, or that was ordered, and its price for one period. */
  capacity_bytes?: string;
  capacity_cost?: string;
  /** A credit, which is negative, or a statement's total. */
  amount?: string;
  restored?: string;
  dispute_by?: string;
  clause?: string;
  severity?: "fault" | "warning";
  remedy?: string;
}

export interface Notice {
  id: string;
  /** Null when it is for the NOC. */
  isp: string | null;
  kind: string;
  line: string | null;
  direction: Direction | null;
  period: PeriodName | null;
  /** A percentage of the limit. */
  threshold: number | null;
  usedBytes: bigint | null;
  limitBytes: bigint | null;
  /** The order, outage, device or agent that it concerns. */
  reference: string | null;
  /** What happened, in a sentence or two. */
  text: string;
  details: Details;
  raisedMs: number;
  lapsesMs: number;
  /** It does not wait for the usual digest. */
  urgent: boolean;
}
