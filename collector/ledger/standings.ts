// Writes the board of standings.
import type { PortState } from "../metering/state.ts";
import { columnOf, type Ledger } from "./ledger.ts";
import { readMark, writeMark } from "./marks.ts";

export interface BoardRow {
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
  asOfMs: number;
}

/** What changes at nearly every pass, and what seldom does. */
const MOVING = ["percent", "downUsed", "upUsed", "downProjected", "upProjected", "meteredPercent", "asOfMs"] as const;
const STEADY = [
  "line",
  "isp",
  "period",
  "device",
  "port",
  "downBps",
  "upBps",
  "level",
  "downLimit",
  "upLimit",
  "overageCents",
  "creditCents",
  "state",
  "downSyncBps",
  "upSyncBps",
] as const;
const FIELDS = [...MOVING, ...STEADY];
const COLUMNS = FIELDS.map(columnOf);
const PUT = `INSERT INTO standings (${COLUMNS}) VALUES (${COLUMNS.map(() => "?")})
  ON CONFLICT (line) DO UPDATE SET ${COLUMNS.filter((column) => column !== "line").map((column) => `${column} = excluded.${column}`)}`;
/** SQLite rewrites every index on a column that is set, changed or not. The `+` keeps it to the index on `line`. */
const MOVE = `UPDATE standings SET ${MOVING.map((field) => `${columnOf(field)} = ?`)}
  WHERE ${STEADY.map((field) => (field === "line" ? "line = ?" : `+${columnOf(field)} IS ?`)).join(" AND ")}`;
const LARGEST = 2n ** 63n - 1n;

export function putStanding(ledger: Ledger, row: BoardRow): void {
  const fit = (value: BoardRow[keyof BoardRow]) => (typeof value === "bigint" && value > LARGEST ? LARGEST : value);
  const values = FIELDS.map((field) => fit(row[field]));
  if (ledger.sql(MOVE).run(...values).changes === 0) ledger.sql(PUT).run(...values);
}

export function dropStanding(ledger: Ledger, line: string): void {
  ledger.sql("DELETE FROM standings WHERE line = ?").run(line);
}

/** Ends a pass over every line, dropping those that it did not meet. */
export function finishBoard(ledger: Ledger, startedMs: number): void {
  ledger.sql("DELETE FROM standings WHERE as_of_ms < ? OR line NOT IN (SELECT id FROM lines)").run(startedMs);
  writeMark(ledger, "standings.as_of", String(startedMs));
}

/** Every standing is at least this fresh. Undefined before the first pass. */
export function boardAsOfMs(ledger: Ledger): number | undefined {
  const mark = readMark(ledger, "standings.as_of");
  return mark === undefined ? undefined : Number(mark);
}

/** The devices that lines are sold on. */
export function soldDevices(ledger: Ledger): string[] {
  return ledger.sql<string>("SELECT DISTINCT device FROM line_spans ORDER BY device").pluck().all();
}

export function lineIdsOnDevice(ledger: Ledger, device: string): string[] {
  return ledger.sql<string>("SELECT DISTINCT line FROM line_spans WHERE device = ?").pluck().all(device);
}
