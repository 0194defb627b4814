// Writes the usage summary. The table `standings` holds it: one precomputed row for each line's current period.
import type { PortState } from "../metering/state.ts";
import { searchText } from "../rules/search.ts";
import { columnOf, type Ledger } from "./ledger.ts";
import { readMark, writeMark } from "./marks.ts";
import { findSubscriber } from "./subscribers.ts";

export interface SummaryRow {
  line: string;
  isp: string;
  period: string;
  device: string;
  port: string;
  downBps: number;
  upBps: number;
  level: string;
  percent: number;
  downUsed: bigint;
  upUsed: bigint;
  downLimit: bigint | null;
  upLimit: bigint | null;
  downProjected: bigint | null;
  upProjected: bigint | null;
  meteredPercent: number | null;
  overageCents: bigint;
  creditCents: bigint;
  state: PortState | null;
  downSyncBps: number | null;
  upSyncBps: number | null;
  /** 1 if the line is in service today and its port is not being metered. */
  unmetered: 0 | 1;
  /** 1 if the use of both directions counts toward `downLimit`. */
  summed?: 0 | 1;
  /** The row is out of date once its port has a reading on another day, or has used this much on this one. */
  dueDay: number | null;
  downDue: bigint | null;
  upDue: bigint | null;
  asOfMs: number;
}

/** Fields that change at nearly every refresh. The stable fields below seldom do. */
const VOLATILE_FIELDS = [
  "percent",
  "downUsed",
  "upUsed",
  "downProjected",
  "upProjected",
  "meteredPercent",
  "dueDay",
  "downDue",
  "upDue",
  "asOfMs",
] as const;
const STABLE_FIELDS = [
  "line",
  "isp",
  "period",
  "device",
  "port",
  "downBps",
  "upBps",
  "level",
  "summed",
  "downLimit",
  "upLimit",
  "overageCents",
  "creditCents",
  "state",
  "downSyncBps",
  "upSyncBps",
  "unmetered",
  "searchText",
] as const;
const FIELDS = [...VOLATILE_FIELDS, ...STABLE_FIELDS];
const COLUMNS = FIELDS.map(columnOf);
const UPSERT = `INSERT INTO standings (${COLUMNS}) VALUES (${COLUMNS.map(() => "?")})
  ON CONFLICT (line) DO UPDATE SET ${COLUMNS.filter((column) => column !== "line").map((column) => `${column} = excluded.${column}`)}`;
/**
 * Updates only the volatile fields, provided that the stable ones are unchanged. SQLite rewrites every index on a
 * column that is set, even to the same value. The unary `+` makes it use the index on `line`.
 */
const UPDATE_VOLATILE = `UPDATE standings SET ${VOLATILE_FIELDS.map((field) => `${columnOf(field)} = ?`)}
  WHERE ${STABLE_FIELDS.map((field) => (field === "line" ? "line = ?" : `+${columnOf(field)} IS ?`)).join(" AND ")}`;
const MAX_INT64 = 2n ** 63n - 1n;

export function putStanding(ledger: Ledger, row: SummaryRow): void {
  const clamp = (value: SummaryRow[keyof SummaryRow]) =>
    typeof value === "bigint" && value > MAX_INT64 ? MAX_INT64 : value;
  const { line, device, port } = row;
  const text = searchText({ line, device, port, ...findSubscriber(ledger, line) });
  const values = FIELDS.map((field) =>
    field === "searchText" ? text : field === "summed" ? (row.summed ?? 0) : clamp(row[field]),
  );
  if (ledger.sql(UPDATE_VOLATILE).run(...values).changes === 0) ledger.sql(UPSERT).run(...values);
}

export function dropStanding(ledger: Ledger, line: string): void {
  ledger.sql("DELETE FROM standings WHERE line = ?").run(line);
}

/** Ends a full refresh: deletes the rows that were not refreshed or whose line is gone, and records the start time. */
export function finishSummary(ledger: Ledger, startedMs: number): void {
  ledger.sql("DELETE FROM standings WHERE as_of_ms < ? OR line NOT IN (SELECT id FROM lines)").run(startedMs);
  writeMark(ledger, "standings.as_of", String(startedMs));
}

/** When the last complete refresh started. No row is older. Undefined before the first refresh. */
export function summaryAsOfMs(ledger: Ledger): number | undefined {
  const mark = readMark(ledger, "standings.as_of");
  return mark === undefined ? undefined : Number(mark);
}

export function noteSummaryChanged(ledger: Ledger, nowMs: number): void {
  writeMark(ledger, "standings.changed", String(nowMs));
}

/** When a pass that changed any row last ended. */
export function summaryChangedMs(ledger: Ledger): number | undefined {
  const mark = readMark(ledger, "standings.changed");
  return mark === undefined ? undefined : Number(mark);
}

export type StoredOnPort = Pick<
  SummaryRow,
  "line" | "port" | "state" | "downSyncBps" | "upSyncBps" | "unmetered" | "dueDay"
> & {
  /** The port has used the bytes at which the row is due. */
  isDue: boolean;
};

/** The rows of the lines that hold a port of this device. This runs for every line, so it uses raw rows, which are faster. */
export function standingsOnDevice(ledger: Ledger, device: string): StoredOnPort[] {
  type Raw = [string, string, PortState, number | null, number | null, 0 | 1, number | null, number | null];
  return ledger
    .sql<Raw>(
      `SELECT s.line, s.port, state, down_sync_bps, up_sync_bps, unmetered, due_day,
         (SELECT u.down >= down_due OR u.up >= up_due FROM ports p CROSS JOIN usage u ON u.day = due_day AND u.port = p.id
          WHERE p.device = (SELECT id FROM devices WHERE name = @device) AND p.name = s.port)
       FROM standings s WHERE isp IN (SELECT isp FROM standing_totals) AND s.device = @device AND state IS NOT NULL`,
    )
    .raw()
    .all({ device })
    .map(([line, port, state, downSyncBps, upSyncBps, unmetered, dueDay, isDue]) => {
      return { line, port, state, downSyncBps, upSyncBps, unmetered, dueDay, isDue: isDue === 1 };
    });
}

/** The devices that lines are sold on, and `NO_PORT` if any circuit has none. */
export function soldDevices(ledger: Ledger): string[] {
  // Stepping from one name to the next in the index is far quicker than DISTINCT, which visits every line.
  const query = `WITH RECURSIVE sold (name) AS (SELECT min(device) FROM line_spans
    UNION ALL SELECT (SELECT min(device) FROM line_spans WHERE device > name) FROM sold WHERE name IS NOT NULL)
    SELECT name FROM sold WHERE name IS NOT NULL`;
  return ledger.sql<string>(query).pluck().all();
}

export function devicesOfIsp(ledger: Ledger, isp: string): string[] {
  const query =
    "SELECT DISTINCT device FROM lines l CROSS JOIN line_spans ON line = l.id WHERE isp = ? AND device > '' ORDER BY device";
  return ledger.sql<string>(query).pluck().all(isp);
}

export function lineIdsOnDevice(ledger: Ledger, device: string): string[] {
  return ledger.sql<string>("SELECT DISTINCT line FROM line_spans WHERE device = ?").pluck().all(device);
}
