import type { Decimal } from "decimal.js";
import type { Direction, PeriodName } from "./facts.ts";

export const RECORD_KINDS = [
  "transfer",
  "capacity",
  "overage",
  "percentile",
  "credit",
  "line",
  "installation",
  "move",
  "minimum-period",
  "charge",
  "discount",
  "minimum",
  "termination",
  "adjustment",
] as const;
export type RecordKind = (typeof RECORD_KINDS)[number];

/** The kinds that can be billed in advance. */
export const RECURRING_KINDS: readonly RecordKind[] = ["line", "capacity", "discount", "minimum"];

export function isRecurring({ kind }: Pick<BillingRecord, "kind">): boolean {
  return RECURRING_KINDS.includes(kind);
}

/** The label of each kind on statements and pages. Changing one also changes reprints of closed statements. */
export const KIND_NAMES: Record<RecordKind, string> = {
  transfer: "Data transfer",
  capacity: "Ordered capacity",
  overage: "Overage",
  percentile: "Percentile rate",
  credit: "Outage credit",
  line: "Monthly line charge",
  installation: "Installation",
  move: "Move",
  "minimum-period": "Minimum period",
  charge: "Priced element",
  discount: "Volume discount",
  minimum: "Monthly minimum",
  termination: "Termination liability",
  adjustment: "Adjustment",
};

export interface BillingRecord {
  /** Stays the same when a charge is recalculated, and is unique across ISPs and periods. */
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
  /** The order, outage or record that this record is based on. */
  reference: string | null;
  /** The arithmetic that gives `amount`, in a sentence or two. It is stored with closed statements. */
  note: string;
}

/** Joins the parts with slashes. Slashes within a part are escaped, so different parts never give the same id. */
export function recordId(...parts: string[]): string {
  return parts.map(idPart).join("/");
}

function idPart(part: string): string {
  return /[%/]/.test(part) ? part.replace(/[%/]/g, encodeURIComponent) : part;
}

/** An amount with two decimals. Most amounts are zero, and decimal.js is slow to format even those. */
export function centsText(amount: Decimal): string {
  return amount.isZero() ? "0.00" : amount.toFixed(2);
}

/** Rounds to cents, halves away from zero. A record's amount is rounded only once, here. */
export function toCents(amount: Decimal): Decimal {
  const rounded = amount.toDecimalPlaces(2);
  return rounded.isZero() ? rounded.abs() : rounded;
}

type RecordValues = Pick<BillingRecord, "amount" | "clause" | "note"> &
  Partial<Pick<BillingRecord, "direction" | "quantity" | "unit" | "limit" | "rate" | "reference">>;

/** `key` distinguishes records of the same kind on the same line. */
export function makeRecord(
  { isp, period }: { isp: string; period: { name: PeriodName } },
  kind: RecordKind,
  line: string | null,
  key: string | null,
  values: RecordValues,
): BillingRecord {
  let id = `${period.name}/${idPart(isp)}/${kind}`;
  if (line !== null) id += `/${idPart(line)}`;
  if (key !== null) id += `/${idPart(key)}`;
  return {
    id,
    period: period.name,
    isp,
    line,
    kind,
    direction: values.direction ?? null,
    quantity: values.quantity ?? null,
    unit: values.unit ?? null,
    limit: values.limit ?? null,
    rate: values.rate ?? null,
    amount: values.amount,
    clause: values.clause,
    reference: values.reference ?? null,
    note: values.note,
  };
}

export const RECORD_FIELDS = [
  "id",
  "period",
  "isp",
  "line",
  "kind",
  "direction",
  "quantity",
  "unit",
  "limit",
  "rate",
  "amount",
  "clause",
  "reference",
  "note",
] as const;

/** Any charge can be waived. An adjustment cannot: it is withdrawn, or the record that it corrects is waived. */
export function isWaivable({ kind, amount }: Pick<BillingRecord, "kind" | "amount">): boolean {
  return kind !== "adjustment" && amount.gt(0);
}
