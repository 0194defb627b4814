// Writes the usage summary. The table `standings` holds it: one precomputed row for each line's current period.
import type { PortState } from "../metering/state.ts";
import { searchText } from "../rules/search.ts";
import { columnOf, distinctValues, type Ledger } from "./ledger.ts";
import { readMark, writeMark } from "./marks.ts";
import { findSubscriber } from "./subscribers.ts";

/** When a row is out of date. The migration that adds these columns describes them. */
export interface Due {
  duePort: number | null;
  dueMs: number;
  dueDay: number;
  downDue: bigint;
  upDue: bigint;
}

export interface SummaryRow extends Due {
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
  "duePort",
  "dueMs",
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

export function dueLinesOn(ledger: Ledger, device: string): string[] {
  return ledger
    .sql<string>(
      `SELECT line FROM standings s INDEXED BY standings_due WHERE device = @device AND due_port IS NOT NULL AND iif(due_port = 0,
         EXISTS (SELECT 1 FROM devices v JOIN ports p ON p.device = v.id WHERE v.name = @device AND p.name = s.port),
         EXISTS (SELECT 1 FROM port_states WHERE port = due_port AND since_ms > due_ms)
         OR EXISTS (SELECT 1 FROM usage_days d CROSS JOIN usage u ON u.day = d.day AND u.port = due_port
           WHERE d.day >= due_day AND (d.day > due_day OR u.down >= down_due OR u.up >= up_due)))`,
    )
    .pluck()
    .all({ device });
}

/** The lines on a device's ports whose rows still show a state, or show them as metered. */
export function linesShownAsRead(ledger: Ledger, device: string): string[] {
  const query =
    "SELECT line FROM standings WHERE device = ? AND due_port IS NOT NULL AND (state != 'unknown' OR NOT unmetered)";
  return ledger.sql<string>(query).pluck().all(device);
}

/** The devices that lines are sold on, and `NO_PORT` if any circuit has none. */
export function soldDevices(ledger: Ledger): string[] {
  return ledger.sql<string>(distinctValues("line_spans", "device")).pluck().all();
}

export function devicesOfIsp(ledger: Ledger, isp: string): string[] {
  const query =
    "SELECT DISTINCT device FROM lines l CROSS JOIN line_spans ON line = l.id WHERE isp = ? AND device > '' ORDER BY device";
  return ledger.sql<string>(query).pluck().all(isp);
}

export function lineIdsOnDevice(ledger: Ledger, device: string): string[] {
  return ledger.sql<string>("SELECT DISTINCT line FROM line_spans WHERE device = ?").pluck().all(device);
}
