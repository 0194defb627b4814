// Paged lists and counts for the API. Counting stops early, so that a long history is no slower than a short one.
import type { Charge } from "../rules/facts.ts";
import { hasPort } from "../rules/facts.ts";
import type { Ledger } from "./ledger.ts";
import {
  ADJUSTMENT_COLUMNS,
  type ListedAdjustment,
  type ListedOrder,
  type ListedOutage,
  ORDER_COLUMNS,
  OUTAGE_COLUMNS,
  OUTAGE_IS_OPEN,
  type Owners,
} from "./listings.ts";
import { soldDevices } from "./standings.ts";

export interface Paging {
  limit: number;
  offset: number;
}

export interface Page<Item> {
  items: Item[];
  total: number;
  /** False when counting stopped early, so that `total` is a lower bound. */
  exact: boolean;
}

export const COUNTED_AHEAD = 2000;

interface Listing {
  columns: string;
  from: string;
  /** False and undefined conditions are skipped. */
  where: (string | false | undefined)[];
  order: string;
}

export function page<Row>(ledger: Ledger, { columns, from, where, order }: Listing, values: Paging): Page<Row> {
  const source = `FROM ${from} WHERE ${where.filter(Boolean).join(" AND ") || "true"}`;
  const maxCount = values.offset + COUNTED_AHEAD;
  const counting = ledger.sql<number>(`SELECT count(*) FROM (SELECT 1 ${source} LIMIT @maxCount)`).pluck();
  const total = counting.get({ ...values, maxCount }) ?? 0;
  const items = ledger
    .sql<Row>(`SELECT ${columns} ${source} ORDER BY ${order} LIMIT @limit OFFSET @offset`)
    .all(values);
  return { items, total, exact: total < maxCount };
}

export function ordersPage(ledger: Ledger, query: Owners & Paging & { period?: string }): Page<ListedOrder> {
  const listing = {
    columns: ORDER_COLUMNS,
    from: "orders o CROSS JOIN lines l ON l.id = line",
    where: [
      query.isp && "isp = @isp",
      query.line && "line = @line",
      query.period && "@period BETWEEN from_period AND coalesce(through_period, '9999-12')",
    ],
    order: "o.id",
  };
  return page(ledger, listing, query);
}

/** Newest first. */
export function outagesPage(
  ledger: Ledger,
  query: Owners & Paging & { id?: string; open?: boolean },
): Page<ListedOutage> {
  const listing = {
    columns: OUTAGE_COLUMNS,
    from: "outages o CROSS JOIN lines l ON l.id = line",
    where: [
      query.isp && "isp = @isp",
      query.line && "line = @line",
      query.id && "o.id = @id",
      query.open && OUTAGE_IS_OPEN,
    ],
    order: "reported_ms DESC, line DESC, o.id DESC",
  };
  return page(ledger, listing, query);
}

export function countOpenReports(ledger: Ledger, isp: string | undefined): number {
  const own = "(SELECT isp FROM lines l WHERE l.id = line) = @isp";
  const query = `SELECT count(*) FROM outages INDEXED BY outages_open WHERE ${OUTAGE_IS_OPEN} AND (@isp IS NULL OR ${own})`;
  return ledger.sql<number>(query).pluck().get({ isp }) ?? 0;
}

export function chargesPage(ledger: Ledger, query: Owners & Paging & { period?: string }): Page<Charge> {
  const where = [query.isp && "isp = @isp", query.line && "line = @line", query.period && "period = @period"];
  return page(ledger, { columns: "*", from: "charges", where, order: "period DESC, isp, id" }, query);
}

export function adjustmentsPage(ledger: Ledger, query: Owners & Paging & { period?: string }): Page<ListedAdjustment> {
  const listing = {
    columns: ADJUSTMENT_COLUMNS,
    from: "adjustments",
    where: [query.isp && "isp = @isp", query.line && "line = @line", query.period && "period = @period"],
    order: "period DESC, isp, id",
  };
  return page(ledger, listing, query);
}

/** Every device that has a line or a reading. */
export function knownDevices(ledger: Ledger): string[] {
  const read = ledger.sql<string>("SELECT name FROM devices").pluck().all();
  return [...new Set([...soldDevices(ledger), ...read])].filter((device) => hasPort({ device })).sort();
}

export function countIncidents(ledger: Ledger, open = false): number {
  return (
    ledger
      .sql<number>(`SELECT count(*) FROM incidents WHERE ${open ? "ended_ms IS NULL" : "true"}`)
      .pluck()
      .get() ?? 0
  );
}

export function countReports(ledger: Ledger, outage: string): number {
  return ledger.sql<number>("SELECT count(*) FROM outages WHERE id = ?").pluck().get(outage) ?? 0;
}

/** The `number` (paging position) of the row with this id. With `isp`, other ISPs' rows are not found. */
export function numberOf(ledger: Ledger, table: "notices" | "measures", id: string, isp?: string): number | undefined {
  const query = `SELECT number FROM ${table} WHERE id = @id AND (@isp IS NULL OR isp = @isp)`;
  return ledger.sql<number>(query).pluck().get({ id, isp });
}
