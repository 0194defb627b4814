// Reads the usage summary (the table `standings`). Each query reads a bounded number of rows, and the API's line search
// combines them.
import type { PortState } from "../metering/state.ts";
import type { Subscriber } from "../rules/facts.ts";
import { searchTerms } from "../rules/search.ts";
import type { Ledger } from "./ledger.ts";
import type { SummaryRow } from "./standings.ts";

interface SummaryFilter {
  q?: string;
  isp?: string;
  device?: string;
  levels?: string[];
  state?: PortState;
  slowSync?: boolean;
}

export interface SummaryView extends SummaryFilter {
  sort: keyof typeof SORTS;
  descending: boolean;
  /** Only the lines that sort after this one. */
  after?: string;
}

const SORTS = {
  percent: ["percent", "line"],
  line: ["line"],
  device: ["device", "port", "line"],
  down: ["down_used", "line"],
  up: ["up_used", "line"],
  overage: ["overage_cents", "line"],
};

const OF_ISPS = "isp IN (SELECT isp FROM standing_totals WHERE isp = coalesce(@isp, isp))";
/** Each sort index is split into 64 partitions by device (the column `shelf`), so that a refresh dirties few pages. */
const ALL_PARTITIONS = `shelf IN (${[...Array(64).keys()]})`;
const OF_LEVELS = "level IN (SELECT value FROM json_each(@levels))";
const SLOW = "(down_sync_bps < down_bps OR up_sync_bps < up_bps)";
/** A restricted line is slow on purpose, so the slow-sync filter excludes it. */
const RESTRICTED =
  "line IN (SELECT line FROM measures WHERE state IN ('applied', 'lifting') AND applied_ms IS NOT NULL)";
const HAS_TERMS = "NOT EXISTS (SELECT 1 FROM json_each(@terms) WHERE instr(search_text, value) = 0)";
/** For a query of punctuation alone, which has no terms. */
const CONTAINS = `(${["line", "device", "port"].map((column) => `${column} LIKE @like ESCAPE '\\'`).join(" OR ")})`;

/** The search index holds trigrams, so it can look up only terms of at least three characters. */
function indexQuery(q: string): string {
  return searchTerms(q)
    .flatMap((term) => ([...term].length >= 3 ? `"${term}"` : []))
    .join(" ");
}

function bindings({ q = "", isp, device, levels, state, after }: SummaryFilter & { after?: string }) {
  const [like, terms] = [`%${q.replace(/[\\%_]/g, "\\$&")}%`, JSON.stringify(searchTerms(q))];
  return { like, terms, phrase: indexQuery(q), isp: isp ?? null, device, levels: JSON.stringify(levels), state, after };
}

function matching({ q, isp, device, levels, state, slowSync }: SummaryFilter): string {
  const conditions = [
    isp && "isp = @isp",
    device && "device = @device",
    levels && OF_LEVELS,
    state && "state = @state",
    slowSync && `${SLOW} AND NOT ${RESTRICTED}`,
    q && (searchTerms(q).length > 0 ? HAS_TERMS : CONTAINS),
  ];
  return conditions.filter(Boolean).join(" AND ") || "true";
}

function pastCursor({ sort, descending, after }: SummaryView): string {
  if (after === undefined) return "true";
  // Without the unary pluses, SQLite seeks by the first column alone.
  const values = SORTS[sort].map((column) => `+${column}`);
  return `(${SORTS[sort]}) ${descending ? "<" : ">"} (SELECT ${values} FROM standings WHERE line = @after)`;
}

function ordering({ sort, descending }: SummaryView): string {
  return `ORDER BY ${SORTS[sort].map((column) => (descending ? `${column} DESC` : column))}`;
}

/** The ids of the first rows in the view's order. Filters only by ISP and, when sorting by percent, by level. */
export function leadingRows(ledger: Ledger, view: SummaryView, limit: number): number[] {
  const levels = view.levels ? OF_LEVELS : "level IN (SELECT level FROM standing_totals)";
  const query = `SELECT id FROM standings INDEXED BY standings_by_${view.sort} WHERE ${OF_ISPS}
    ${view.sort === "device" ? "" : `AND ${ALL_PARTITIONS}`} ${view.sort === "percent" ? `AND ${levels}` : ""}
    AND ${pastCursor(view)} ${ordering(view)} LIMIT @limit`;
  return ledger
    .sql<number>(query)
    .pluck()
    .all({ ...bindings(view), limit });
}

/** Row ids that include every match of the filter, or undefined if no index narrows them to `maxRows` or fewer. */
export function candidateRows(ledger: Ledger, filter: SummaryFilter, maxRows: number): number[] | undefined {
  const { q = "", isp, device, levels, state, slowSync } = filter;
  const by = (index: string, condition: string) =>
    `SELECT id FROM standings INDEXED BY standings_${index} WHERE ${OF_ISPS} AND ${condition}`;
  const sources = [
    device && by("by_device", "device = @device"),
    indexQuery(q) && "SELECT rowid AS id FROM standings_search WHERE standings_search MATCH @phrase",
    slowSync && by("slow", SLOW),
    state && state !== "up" && by("not_up", "state != 'up' AND state = @state"),
    countByLevel(ledger, { isp, levels }) <= maxRows &&
      by("by_percent", `${ALL_PARTITIONS} AND ${levels ? OF_LEVELS : "true"}`),
  ];
  for (const source of sources) {
    if (!source) continue;
    const query = `SELECT json_group_array(id) FROM (${source} LIMIT @limit) HAVING count(*) < @limit`;
    const ids = ledger
      .sql<string>(query)
      .pluck()
      .get({ ...bindings(filter), limit: maxRows + 1 });
    if (ids !== undefined) return JSON.parse(ids);
  }
  return undefined;
}

/** A set of rows: the listed ids, plus a range of ids. */
interface RowSet {
  ids?: number[];
  from?: number;
  through?: number;
}

function matchingIn(filter: SummaryFilter & { after?: string }, { ids = [], from = 1, through = 0 }: RowSet) {
  const source = `FROM (SELECT s.* FROM json_each(@ids) j CROSS JOIN standings s ON s.id = j.value
    UNION ALL SELECT * FROM standings NOT INDEXED WHERE id BETWEEN @from AND @through) WHERE ${matching(filter)}`;
  return { source, values: { ...bindings(filter), ids: JSON.stringify(ids), from, through } };
}

/** The ids of the first `limit` of `rows` that match the view, in the view's order. */
export function rankRows(ledger: Ledger, view: SummaryView, rows: RowSet, limit: number): number[] {
  const { source, values } = matchingIn(view, rows);
  const query = `SELECT id FROM (SELECT id, ${SORTS[view.sort]} ${source} AND ${pastCursor(view)}) ${ordering(view)} LIMIT @limit`;
  return ledger
    .sql<number>(query)
    .pluck()
    .all({ ...values, limit });
}

export function countRows(ledger: Ledger, filter: SummaryFilter, rows: RowSet): number {
  const { source, values } = matchingIn(filter, rows);
  return ledger.sql<number>(`SELECT count(*) ${source}`).pluck().get(values) ?? 0;
}

export function lastRow(ledger: Ledger): number {
  return ledger.sql<number | null>("SELECT max(id) FROM standings").pluck().get() ?? 0;
}

export function isInSummary(ledger: Ledger, line: string, isp: string | undefined): boolean {
  return ledger.sql("SELECT 1 FROM standings WHERE line = ? AND isp = coalesce(?, isp)").get(line, isp) !== undefined;
}

export type ListedStanding = Omit<SummaryRow, "level" | "percent" | "unmetered" | "asOfMs"> &
  Subscriber & { level: SummaryLevel };

/** The summary rows with these ids, in the order given. */
export function standingsIn(ledger: Ledger, ids: number[]): ListedStanding[] {
  // Speeds are converted to REAL so that they come back as numbers, while octets and cents stay bigints.
  return ledger
    .exact<ListedStanding>(
      `SELECT line, isp, period, device, port, level, state, down_bps * 1.0 AS downBps, up_bps * 1.0 AS upBps,
         down_sync_bps * 1.0 AS downSyncBps, up_sync_bps * 1.0 AS upSyncBps, down_used AS downUsed, up_used AS upUsed,
         down_limit AS downLimit, up_limit AS upLimit, down_projected AS downProjected, up_projected AS upProjected,
         summed * 1.0 AS summed, metered_percent AS meteredPercent, overage_cents AS overageCents, credit_cents AS creditCents,
         subscriber, address, phone
       FROM json_each(?) j CROSS JOIN standings s ON s.id = j.value LEFT JOIN subscribers USING (line) ORDER BY j.key`,
    )
    .all(JSON.stringify(ids));
}

type SummaryLevel = "over" | "near" | "heading" | "unmetered" | "ok" | "idle";

export interface LevelTotal extends Record<"lines" | "linesDown" | "overageCents" | "creditCents", bigint> {
  isp: string;
  level: SummaryLevel;
}

export function levelTotals(ledger: Ledger, isp?: string): LevelTotal[] {
  return ledger
    .exact<LevelTotal>(
      `SELECT isp, level, lines, lines_down AS linesDown, overage_cents AS overageCents, credit_cents AS creditCents
       FROM standing_totals WHERE isp = coalesce(?, isp)`,
    )
    .all(isp);
}

export function countByLevel(ledger: Ledger, { isp, levels }: Pick<SummaryFilter, "isp" | "levels">): number {
  const wanted = levelTotals(ledger, isp).filter(({ level }) => !levels || levels.includes(level));
  return wanted.reduce((sum, { lines }) => sum + Number(lines), 0);
}

/** How many lines are in service today, and how many of those are being metered. */
export function countMetered(ledger: Ledger, isp: string | undefined): { sold: number; metered: number } {
  const count = (index: string, condition: string) =>
    ledger
      .sql<number>(`SELECT count(*) FROM standings INDEXED BY ${index} WHERE ${condition} AND isp = coalesce(?, isp)`)
      .pluck()
      .get(isp) ?? 0;
  const sold = countByLevel(ledger, { isp }) - count("standings_without_port", "state IS NULL");
  return { sold, metered: sold - count("standings_unmetered", "unmetered") };
}
