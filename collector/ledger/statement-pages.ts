// Frozen records are kept as deflated JSON, a page at a time: a tenth of the size of rows, and so quicker to commit.
import { deflateSync, inflateSync } from "node:zlib";
import { Exact } from "../../common/units.ts";
import type { BillingRecord } from "../rules/record.ts";
import type { Ledger } from "./ledger.ts";

/** Records that are worked out together: a line's, under its id, or those of the ISP as a whole. */
export type Scope = string;
export const ISP_SCOPE: Scope = "";

type Stored = Omit<BillingRecord, "limit" | "amount"> & { limit: string | null; amount: string };

export function packPage(records: BillingRecord[]): Buffer {
  const stored = records.map(
    (record): Stored => ({ ...record, limit: record.limit?.toString() ?? null, amount: record.amount.toFixed(2) }),
  );
  return deflateSync(JSON.stringify(stored), { level: 3 });
}

function unpackPage(packed: Buffer): Stored[] {
  return JSON.parse(inflateSync(packed).toString());
}

function toRecord(stored: Stored): BillingRecord {
  return { ...stored, limit: stored.limit === null ? null : BigInt(stored.limit), amount: new Exact(stored.amount) };
}

function readPage(ledger: Ledger, statement: number, number: number): Stored[] | undefined {
  const query = "SELECT packed FROM statement_pages WHERE statement = ? AND number = ?";
  const packed = ledger.sql<Buffer>(query).pluck().get(statement, number);
  return packed && unpackPage(packed);
}

/** A closed statement's records, in the order in which they were frozen. */
export function* frozenPages(ledger: Ledger, statement: number): Generator<BillingRecord[]> {
  for (let number = 0; ; number++) {
    const page = readPage(ledger, statement, number);
    if (!page) return;
    yield page.map(toRecord);
  }
}

/** Looks up the frozen records of one scope after another. Asked in order, it unpacks each page once. */
export function frozenByScope(ledger: Ledger, statement: number): (scope: Scope) => BillingRecord[] {
  const holder = ledger.sql<{ number: number; lastScope: Scope }>(
    `SELECT number, last_scope AS lastScope FROM statement_pages WHERE statement = ? AND last_scope >= ?
     ORDER BY last_scope LIMIT 1`,
  );
  let page = { number: -1, records: [] as Stored[] };
  return (scope) => {
    const found = holder.get(statement, scope);
    if (!found || (scope === ISP_SCOPE && found.lastScope !== ISP_SCOPE)) return [];
    if (found.number !== page.number) {
      page = { number: found.number, records: readPage(ledger, statement, found.number) ?? [] };
    }
    return page.records.filter((record) => scope === ISP_SCOPE || record.line === scope).map(toRecord);
  };
}
