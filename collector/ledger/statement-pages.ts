// A closed statement's records are stored as pages of deflated JSON, which are a tenth of the size of rows and so are
// quicker to commit.
import { deflateSync, inflateSync } from "node:zlib";
import { Exact } from "../../common/units.ts";
import { type BillingRecord, centsText } from "../rules/record.ts";
import type { Ledger } from "./ledger.ts";

/** A group of records that are calculated together: a line's id, or `ISP_SCOPE` for those of the ISP as a whole. */
export type Scope = string;
export const ISP_SCOPE: Scope = "";

type Stored = Omit<BillingRecord, "limit" | "amount"> & { limit: string | null; amount: string };

export function packPage(records: BillingRecord[]): Buffer {
  const stored = records.map(
    (record): Stored => ({ ...record, limit: record.limit?.toString() ?? null, amount: centsText(record.amount) }),
  );
  return deflateSync(JSON.stringify(stored), { level: 3 });
}

function unpackPage(packed: Buffer): Stored[] {
  return JSON.parse(inflateSync(packed).toString());
}

function toRecord(stored: Stored): BillingRecord {
  return { ...stored, limit: stored.limit === null ? null : BigInt(stored.limit), amount: new Exact(stored.amount) };
}

export function unpackRecords(packed: Buffer): BillingRecord[] {
  return unpackPage(packed).map(toRecord);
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

/** Returns a lookup of a closed statement's records by scope. It caches one page, so ask for scopes in order. */
export function frozenByScope(ledger: Ledger, statement: number): (scope: Scope) => BillingRecord[] {
  const pageOfScope = ledger.sql<{ number: number; lastScope: Scope }>(
    `SELECT number, last_scope AS lastScope FROM statement_pages WHERE statement = ? AND last_scope >= ?
     ORDER BY last_scope LIMIT 1`,
  );
  let page = { number: -1, records: [] as Stored[] };
  return (scope) => {
    const found = pageOfScope.get(statement, scope);
    if (!found || (scope === ISP_SCOPE && found.lastScope !== ISP_SCOPE)) return [];
    if (found.number !== page.number) {
      page = { number: found.number, records: readPage(ledger, statement, found.number) ?? [] };
    }
    return page.records.filter((record) => scope === ISP_SCOPE || record.line === scope).map(toRecord);
  };
}
