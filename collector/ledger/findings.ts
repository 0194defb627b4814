// The findings of `verify` that are kept for `status`, and those that staff have accepted.
import type { Ledger } from "./ledger.ts";

export interface StoredFinding {
  device: string;
  kind: string;
  port: string | null;
  line: string | null;
  /** How many sold lines it concerns. */
  lines: number;
  detail: string;
  remedy: string;
}

/** Replaces a device's findings of the given kinds. Nothing is written when there were none and are none. */
export function replaceFindings(
  ledger: Ledger,
  device: string,
  kinds: readonly string[],
  findings: StoredFinding[],
): void {
  const stored = "FROM findings WHERE device = ? AND kind IN (SELECT value FROM json_each(?))";
  const values = [device, JSON.stringify(kinds)];
  if (findings.length === 0 && !ledger.sql(`SELECT 1 ${stored}`).get(...values)) return;
  ledger.write(() => {
    ledger.sql(`DELETE ${stored}`).run(...values);
    const insert = ledger.sql("INSERT INTO findings VALUES (@device, @kind, @port, @line, @lines, @detail, @remedy)");
    for (const finding of findings) insert.run(finding);
  });
}

export function dropFindingsExcept(ledger: Ledger, devices: string[]): void {
  ledger.sql("DELETE FROM findings WHERE device NOT IN (SELECT value FROM json_each(?))").run(JSON.stringify(devices));
}

/** For each device and kind, the first finding, with the number of findings and the lines of them all. */
export function findingGroups(ledger: Ledger): (StoredFinding & { count: number })[] {
  return ledger
    .sql<StoredFinding & { count: number }>(
      `SELECT device, kind, port, line, detail, remedy, sum(lines) AS lines, count(*) AS count, min(rowid) AS first
       FROM findings GROUP BY device, kind`,
    )
    .all();
}

export interface Acceptance {
  id: number;
  device: string;
  /** Null for all of the device's ports. */
  port: string | null;
  kind: string;
  /** The period and its times are null for an acceptance that always holds. */
  period: string | null;
  fromMs: number | null;
  untilMs: number | null;
  reason: string;
  actor: string;
  acceptedMs: number;
}

export function acceptances(ledger: Ledger, device?: string): Acceptance[] {
  const select = `SELECT id, device, port, kind, period, from_ms AS fromMs, until_ms AS untilMs, reason, actor,
    accepted_ms AS acceptedMs FROM accepted_findings`;
  if (device === undefined) return ledger.sql<Acceptance>(`${select} ORDER BY id`).all();
  return ledger.sql<Acceptance>(`${select} WHERE device = ?`).all(device);
}

export function addAcceptance(ledger: Ledger, acceptance: Omit<Acceptance, "id">): Acceptance {
  const insert = `INSERT INTO accepted_findings
    VALUES (NULL, @device, @port, @kind, @period, @fromMs, @untilMs, @reason, @actor, @acceptedMs)`;
  return { id: Number(ledger.sql(insert).run(acceptance).lastInsertRowid), ...acceptance };
}

export function deleteAcceptance(ledger: Ledger, id: number): void {
  ledger.sql("DELETE FROM accepted_findings WHERE id = ?").run(id);
}
