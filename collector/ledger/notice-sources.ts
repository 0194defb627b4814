// Queries from which notices are raised: usage figures for thresholds, and the state of NOC alerts.
import type { Ledger } from "./ledger.ts";
import type { SummaryRow } from "./standings.ts";

export type UsageFigures = Pick<
  SummaryRow,
  "line" | "isp" | "period" | `${"down" | "up"}${"Used" | "Limit" | "Projected"}`
>;

/** Scans `count` ids after `afterId` for rows written since `sinceMs` that have reached `percent` or are projected to pass a limit. */
export function thresholdCandidates(
  ledger: Ledger,
  afterId: number,
  count: number,
  percent: number,
  sinceMs = 0,
): UsageFigures[] {
  return ledger
    .exact<UsageFigures>(
      `SELECT line, isp, period, down_used + summed * up_used AS downUsed, up_used AS upUsed, down_limit AS downLimit,
       up_limit AS upLimit, down_projected + summed * up_projected AS downProjected, up_projected AS upProjected FROM standings
       WHERE id > ? AND id <= ? AND as_of_ms >= ?
       AND (percent >= ? OR down_projected + summed * up_projected > down_limit OR up_projected > up_limit)`,
    )
    .all(afterId, afterId + count, sinceMs, percent);
}

/** A health problem that the NOC has been alerted to. The table `trouble_episodes` holds those still open. */
export interface OpenAlert {
  kind: string;
  subject: string;
  cause: string;
  sinceMs: number;
  /** When the problem was first seen to have cleared. */
  goneMs: number | null;
}

export function openAlerts(ledger: Ledger): OpenAlert[] {
  const query = "SELECT kind, subject, cause, since_ms AS sinceMs, gone_ms AS goneMs FROM trouble_episodes";
  return ledger.sql<OpenAlert>(query).all();
}

export function putOpenAlert(ledger: Ledger, alert: OpenAlert): void {
  ledger.sql("INSERT OR REPLACE INTO trouble_episodes VALUES (:kind, :subject, :cause, :sinceMs, :goneMs)").run(alert);
}

export function deleteOpenAlert(ledger: Ledger, { kind, subject }: OpenAlert): void {
  ledger.sql("DELETE FROM trouble_episodes WHERE kind = ? AND subject = ?").run(kind, subject);
}
