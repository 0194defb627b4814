// Closings that a restore has undone, and the reading of them from the ledger or backups that still have them.
import Database from "better-sqlite3";
import type { PeriodName } from "../rules/facts.ts";
import type { Ledger } from "./ledger.ts";

export interface LostClosing {
  isp: string;
  period: PeriodName;
  part: "whole" | "advance";
  /** 0 if nothing is left to show whether it was closed. */
  certain: 0 | 1;
  /** The control total that was billed, if it is known. */
  count: number | null;
  amount: string | null;
}

/** Those that have not been made again. A closed period also stands for its charges in advance. */
const STILL_LOST = `SELECT * FROM lost_closings l
  WHERE NOT EXISTS (SELECT 1 FROM statements WHERE isp = l.isp AND period = l.period)
  AND NOT (part = 'advance' AND EXISTS (SELECT 1 FROM advances WHERE isp = l.isp AND period = l.period))`;

export function lostClosings(ledger: Ledger): LostClosing[] {
  return ledger.sql<LostClosing>(`${STILL_LOST} ORDER BY isp, period, part`).all();
}

/** Where two sources tell of one closing, the one that knows more is kept, or else the first. */
export function addLostClosing(ledger: Ledger, { isp, period, part, certain, count, amount }: LostClosing): void {
  ledger
    .sql(
      `INSERT INTO lost_closings VALUES (?,?,?,?,?,?) ON CONFLICT DO UPDATE
       SET certain = excluded.certain, count = excluded.count, amount = excluded.amount
       WHERE amount IS NULL AND excluded.certain`,
    )
    .run(isp, period, part, certain, count, amount);
}

export interface ClosingHistory {
  /** The time of the first entry in the audit trail, which every copy of one ledger shares. */
  beganMs: number | null;
  made: (LostClosing & { closedMs: number })[];
  lost: LostClosing[];
}

function historyOf(db: Database.Database): ClosingHistory {
  const tables = db.prepare("SELECT name FROM sqlite_schema").pluck().all();
  const rows = <Row>(table: string, query: string) => (tables.includes(table) ? db.prepare<[], Row>(query).all() : []);
  const made = (table: string, part: LostClosing["part"]) =>
    rows<ClosingHistory["made"][number]>(
      table,
      `SELECT isp, period, '${part}' AS part, 1 AS certain, totals ->> 'count' AS count, totals ->> 'amount' AS amount,
       heading ->> '$.closed.timeMs' AS closedMs FROM ${table} ORDER BY period, isp`,
    );
  const [first] = rows<{ time_ms: number }>("audit", "SELECT time_ms FROM audit ORDER BY id LIMIT 1");
  return {
    beganMs: first?.time_ms ?? null,
    made: [...made("statements", "whole"), ...made("advances", "advance")],
    lost: rows("lost_closings", STILL_LOST),
  };
}

export function closingHistory(ledger: Ledger): ClosingHistory {
  return historyOf(ledger.db);
}

/** Reads a ledger or a backup of any format, without migrating it. Undefined if it is missing or too damaged. */
export function closingHistoryIn(file: string): ClosingHistory | undefined {
  let db: Database.Database | undefined;
  try {
    db = new Database(file, { fileMustExist: true, timeout: 1000 });
    return historyOf(db);
  } catch {
    return undefined;
  } finally {
    db?.close();
  }
}

/** When a period was last closed or billed in advance, or 0. */
export function latestClosingMs(ledger: Ledger): number {
  const query = `SELECT max(heading ->> '$.closed.timeMs')
    FROM (SELECT heading FROM statements UNION ALL SELECT heading FROM advances)`;
  return ledger.sql<number | null>(query).pluck().get() ?? 0;
}

/** The number of the first day with usage. */
export function firstUsageDay(ledger: Ledger): number | null {
  return ledger.sql<number | null>("SELECT min(day) FROM usage_days").pluck().get() ?? null;
}
