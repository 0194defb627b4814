import type { Decimal } from "decimal.js";
import type { Direction, PeriodName } from "./facts.ts";

export const RECORD_KINDS = [
  "transfer",
  "capacity",
  "overage",
  "credit",
  "line",
  "installation",
  "move",
  "minimum-period",
  "discount",
  "minimum",
  "termination",
  "adjustment",
] as const;
export type RecordKind = (typeof RECORD_KINDS)[number];

export interface BillingRecord {
  /** The same for the same charge however often it is worked out, and unique across ISPs and periods. */
  id: string;
  period: PeriodName;
  isp: string;
  line: string | null;
  kind: RecordKind;
  direction: Direction | null;
  /** A plain decimal number, in `unit`. */
  quantity: string | null;
  unit: string | null;
  /** The bytes allowed, orders included. */
  limit: bigint | null;
  /** A plain decimal number: dollars for each `unit`. */
  rate: string | null;
  /** Rounded once, to cents. */
  amount: Decimal;
  clause: string | null;
  /** The order, outage or record that this one rests on. */
  reference: string | null;
  /** The working: the arithmetic that gives `amount`, in a sentence or two. */
  note: string;
}
