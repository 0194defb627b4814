// Stores what ISPs ask for and staff decide: disputes, and requests to change or disconnect a line.
import type { Day } from "../rules/calendar.ts";
import type { Direction, PeriodName } from "../rules/facts.ts";
import type { Asked } from "../rules/line-requests.ts";
import type { RecordKind } from "../rules/record.ts";
import type { Ledger } from "./ledger.ts";
import type { Owners } from "./listings.ts";
import { type Page, type Paging, page } from "./pages.ts";

export interface Decidable<Granted extends string = string> {
  id: string;
  isp: string;
  line: string | null;
  enteredMs: number;
  state: "open" | Granted | "declined" | "withdrawn";
  decidedMs: number | null;
  decidedBy: string | null;
  /** The reason for the decision, which the ISP reads. */
  answer: string | null;
}

/** Amounts are dollars with two decimals. */
export interface Dispute extends Decidable<"upheld"> {
  period: PeriodName;
  record: string;
  kind: RecordKind;
  direction: Direction | null;
  billed: string;
  working: string;
  claimed: string;
  reason: string;
  receivedOn: Day;
  lastDay: Day | null;
  clause: string | null;
  credited: string | null;
  /** The period whose statement shows the adjustment. */
  shownIn: PeriodName | null;
}

export interface LineRequest extends Decidable<"approved">, Asked {
  line: string;
  approvedDay: Day | null;
  note: string | null;
}

export interface DecisionFilter extends Owners {
  open?: boolean;
  /** Only for disputes. */
  record?: string;
}

export interface DecisionStore<Item> {
  noun: "dispute" | "request";
  find(ledger: Ledger, id: string): Item | undefined;
  put(ledger: Ledger, item: Item): void;
  /** Open ones first, and then the newest. Without paging, all of them. */
  list(ledger: Ledger, query: DecisionFilter & Partial<Paging>): Page<Item>;
  countOpen(ledger: Ledger, isp: string | undefined): number;
}

const SHARED_FIELDS = ["id", "isp", "line", "enteredMs", "state", "decidedMs", "decidedBy", "answer"];

/** Each field's column is its name in snake case. */
function storeOn<Item extends Decidable>(
  noun: DecisionStore<Item>["noun"],
  table: string,
  ownFields: (keyof Item & string)[],
): DecisionStore<Item> {
  const fields = [...SHARED_FIELDS, ...ownFields];
  const columnOf = (field: string) => field.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`);
  const columns = fields.map((field) => `${columnOf(field)} AS ${field}`).join();
  const insert = `INSERT OR REPLACE INTO ${table} (${fields.map(columnOf)}) VALUES (${fields.map((field) => `@${field}`)})`;
  const count = `SELECT count(*) FROM ${table} WHERE state = 'open' AND isp = coalesce(?, isp)`;
  return {
    noun,
    find: (ledger, id) => ledger.sql<Item>(`SELECT ${columns} FROM ${table} WHERE id = ?`).get(id),
    put: (ledger, item) => ledger.sql(insert).run(item),
    list(ledger, { limit = -1, offset = 0, ...filter }) {
      const where = [
        ...(["isp", "line", "record"] as const).map((key) => filter[key] !== undefined && `${key} = @${key}`),
        filter.open && "state = 'open'",
      ];
      const order = "state != 'open', entered_ms DESC, rowid DESC";
      return page(ledger, { columns, from: table, where, order }, { ...filter, limit, offset });
    },
    countOpen: (ledger, isp) =>
      ledger
        .sql<number>(count)
        .pluck()
        .get(isp ?? null) ?? 0,
  };
}

export const disputeStore = storeOn<Dispute>("dispute", "disputes", [
  "period",
  "record",
  "kind",
  "direction",
  "billed",
  "working",
  "claimed",
  "reason",
  "receivedOn",
  "lastDay",
  "clause",
  "credited",
  "shownIn",
]);

export const requestStore = storeOn<LineRequest>("request", "line_requests", [
  "kind",
  "downBps",
  "upBps",
  "day",
  "approvedDay",
  "note",
]);
