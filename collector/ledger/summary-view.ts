// Reads the board of standings. Each query here visits a bounded number of rows; api/line-search.ts joins them up.
import type { PortState } from "../metering/state.ts";
import type { Ledger } from "./ledger.ts";
import type { BoardRow } from "./standings.ts";

interface BoardFilter {
  q?: string;
  isp?: string;
  device?: string;
  levels?: string[];
  state?: PortState;
  slowSync?: boolean;
}

export interface BoardView extends BoardFilter {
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
const ON_SHELVES = `shelf IN (${[...Array(64).keys()]})`;
const OF_LEVELS = "level IN (SELECT value FROM json_each(@levels))";
const SLOW = "(down_sync_bps < down_bps OR up_sync_bps < up_bps)";
/** A restricted line is slow on purpose. */
const RESTRICTED =
  "line IN (SELECT line FROM measures WHERE state IN ('applied', 'lifting') AND applied_ms IS NOT NULL)";
const CONTAINS = `(${["line", "device", "port"].map((column) => `${column} LIKE @like ESCAPE '\\'`).join(" OR ")})`;

function bindings({ q = "", isp, device, levels, state, after }: BoardFilter & { after?: string }) {
  const [like, phrase] = [`%${q.replace(/[\\%_]/g, "\\$&")}%`, `"${q.replaceAll('"', '""')}"`];
  return { like, phrase, isp: isp ?? null, device, levels: JSON.stringify(levels), state, after };
}

function matching({ q, isp, device, levels, state, slowSync }: BoardFilter): string {
  const conditions = [
    isp && "isp = @isp",
    device && "device = @device",
    levels && OF_LEVELS,
    state && "state = @state",
    slowSync && `${SLOW} AND NOT ${RESTRICTED}`,
    q && CONTAINS,
  ];
  return conditions.filter(Boolean).join(" AND ") || "true";
}

function pastCursor({ sort, descending, after }: BoardView): string {
  if (after === undefined) return "true";
  // Without the pluses, SQLite seeks by the first column alone.
  const values = SORTS[sort].map((column) => `+${column}`);
  return `(${SORTS[sort]}) ${descending ? "<" : ">"} (SELECT ${values} FROM standings WHERE line = @after)`;
}

function ordering({ sort, descending }: BoardView): string {
  return `ORDER BY ${SORTS[sort].map((column) => (descending ? `${column} DESC` : column))}`;
}

/** The first rows in the view's order. It heeds the ISP and, in order of percent, the levels; no other filter. */
export function leadingRows(ledger: Ledger, view: BoardView, limit: number): number[] {
  const levels = view.levels ? OF_LEVELS : "level IN (SELECT level FROM standing_totals)";
  const query = `SELECT id FROM standings INDEXED BY standings_by_${view.sort} WHERE ${OF_ISPS}
    ${view.sort === "device" ? "" : `AND ${ON_SHELVES}`} ${view.sort === "percent" ? `AND ${levels}` : ""}
    AND ${pastCursor(view)} ${ordering(view)} LIMIT @limit`;
  return ledger
    .sql<number>(query)
    .pluck()
    .all({ ...bindings(view), limit });
}

/** Rows among which are all that match, if some index narrows them to `most` or fewer. */
export function candidateRows(ledger: Ledger, filter: BoardFilter, most: number): number[] | undefined {
  const { q = "", isp, device, levels, state, slowSync } = filter;
  const by = (index: string, condition: string) =>
    `SELECT id FROM standings INDEXED BY standings_${index} WHERE ${OF_ISPS} AND ${condition}`;
  const sources = [
    device && by("by_device", "device = @device"),
    // The index holds runs of three characters.
    /^\P{Cc}{3,}$/u.test(q) && "SELECT rowid AS id FROM standings_search WHERE standings_search MATCH @phrase",
    slowSync && by("slow", SLOW),
    state && state !== "up" && by("not_up", "state != 'up' AND state = @state"),
    countByLevel(ledger, { isp, levels }) <= most &&
      by("by_percent", `${ON_SHELVES} AND ${levels ? OF_LEVELS : "true"}`),
  ];
  for (const source of sources) {
    if (!source) continue;
    const query = `SELECT json_group_array(id) FROM (${source} LIMIT @limit) HAVING count(*) < @limit`;
    const ids = ledger
      .sql<string>(query)
      .pluck()
      .get({ ...bindings(filter), limit: most + 1 });
    if (ids !== undefined) return JSON.parse(ids);
  }
  return undefined;
}

/** Some rows by id: those listed, and those in a range. */
interface Among {
  ids?: number[];
  from?: number;
  through?: number;
}

function among(filter: BoardFilter & { after?: string }, { ids = [], from = 1, through = 0 }: Among) {
  const source = `FROM (SELECT s.* FROM json_each(@ids) j CROSS JOIN standings s ON s.id = j.value
    UNION ALL SELECT * FROM standings NOT INDEXED WHERE id BETWEEN @from AND @through) WHERE ${matching(filter)}`;
  return { source, values: { ...bindings(filter), ids: JSON.stringify(ids), from, through } };
}

/** The first of these rows that match the view, in its order. */
export function rankRows(ledger: Ledger, view: BoardView, rows: Among, limit: number): number[] {
  const { source, values } = among(view, rows);
  const query = `SELECT id FROM (SELECT id, ${SORTS[view.sort]} ${source} AND ${pastCursor(view)}) ${ordering(view)} LIMIT @limit`;
  return ledger
    .sql<number>(query)
    .pluck()
    .all({ ...values, limit });
}

export function countRows(ledger: Ledger, filter: BoardFilter, rows: Among): number {
  const { source, values } = among(filter, rows);
  return ledger.sql<number>(`SELECT count(*) ${source}`).pluck().get(values) ?? 0;
}

export function lastRow(ledger: Ledger): number {
  return ledger.sql<number | null>("SELECT max(id) FROM standings").pluck().get() ?? 0;
}

export function isOnBoard(ledger: Ledger, line: string, isp: string | undefined): boolean {
  return ledger.sql("SELECT 1 FROM standings WHERE line = ? AND isp = coalesce(?, isp)").get(line, isp) !== undefined;
}

export type ListedStanding = Omit<BoardRow, "level" | "percent" | "asOfMs"> & { level: BoardLevel };

/** In the order given. */
export function standingsIn(ledger: Ledger, ids: number[]): ListedStanding[] {
  // Speeds are made REAL so that they come back as numbers, while octets and cents stay exact.
  return ledger
    .exact<ListedStanding>(
      `SELECT line, isp, period, device, port, level, state, down_bps * 1.0 AS downBps, up_bps * 1.0 AS upBps,
         down_sync_bps * 1.0 AS downSyncBps, up_sync_bps * 1.0 AS upSyncBps, down_used AS downUsed, up_used AS upUsed,
         down_limit AS downLimit, up_limit AS upLimit, down_projected AS downProjected, up_projected AS upProjected,
         metered_percent AS meteredPercent, overage_cents AS overageCents, credit_cents AS creditCents
       FROM json_each(?) j CROSS JOIN standings s ON s.id = j.value ORDER BY j.key`,
    )
    .all(JSON.stringify(ids));
}

type BoardLevel = "over" | "near" | "heading" | "ok" | "idle";

export interface LevelTotal extends Record<"lines" | "linesDown" | "overageCents" | "creditCents", bigint> {
  isp: string;
  level: BoardLevel;
}

export function levelTotals(ledger: Ledger, isp?: string): LevelTotal[] {
  return ledger
    .exact<LevelTotal>(
      `SELECT isp, level, lines, lines_down AS linesDown, overage_cents AS overageCents, credit_cents AS creditCents
       FROM standing_totals WHERE isp = coalesce(?, isp)`,
    )
    .all(isp);
}

export function countByLevel(ledger: Ledger, { isp, levels }: Pick<BoardFilter, "isp" | "levels">): number {
  const wanted = levelTotals(ledger, isp).filter(({ level }) => !levels || levels.includes(level));
  return wanted.reduce((sum, { lines }) => sum + Number(lines), 0);
}
