import { DAY_MS } from "../../common/units.ts";
import type { Ledger } from "./ledger.ts";

/** An alarm that does not recur is shown for this long. */
const ALARM_EXPIRY_MS = DAY_MS;

/** Something that staff should see. A `fault` means that metering is not healthy. */
export interface Alarm {
  kind: string;
  /** The agent, device or store that the alarm is about. */
  subject: string;
  severity: "fault" | "warning";
  cause: string;
  remedy: string;
}

export interface RaisedAlarm extends Alarm {
  firstMs: number;
  lastMs: number;
  times: number;
}

/** Raises an alarm, or counts a repeat of it. Call inside a transaction. */
export function raiseAlarm(ledger: Ledger, alarm: Alarm, nowMs: number): void {
  ledger.sql("DELETE FROM alarms WHERE last_ms < ?").run(nowMs - ALARM_EXPIRY_MS);
  ledger
    .sql(
      `INSERT INTO alarms VALUES (:kind, :subject, :severity, :cause, :remedy, :nowMs, :nowMs, 1)
       ON CONFLICT DO UPDATE SET severity = :severity, cause = :cause, remedy = :remedy, last_ms = :nowMs, times = times + 1`,
    )
    .run({ ...alarm, nowMs });
}

export function clearAlarm(ledger: Ledger, kind: string, subject: string): void {
  ledger.sql("DELETE FROM alarms WHERE kind = ? AND subject = ?").run(kind, subject);
}

export function raisedAlarms(ledger: Ledger, nowMs: number): RaisedAlarm[] {
  return ledger
    .sql<RaisedAlarm>(
      `SELECT kind, subject, severity, cause, remedy, first_ms AS firstMs, last_ms AS lastMs, times FROM alarms
       WHERE last_ms >= ? ORDER BY first_ms, kind, subject`,
    )
    .all(nowMs - ALARM_EXPIRY_MS);
}
