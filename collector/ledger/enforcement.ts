// Queries that enforcement needs: lines over their limits, exemptions, and the actions that agents offer.

import type { Ledger } from "./ledger.ts";
import { lastRow } from "./summary-view.ts";

const SCAN_BATCH_ROWS = 5000;

/** Yields the lines that the usage summary shows over a limit. Each batch scans a bounded range, so may be empty. */
export function* linesOver(ledger: Ledger, isps: string[]): Generator<string[]> {
  const last = lastRow(ledger);
  const query = `SELECT line FROM standings NOT INDEXED WHERE id > ? AND id <= ? AND level = 'over'
    AND isp IN (SELECT value FROM json_each(?))`;
  for (let after = 0; after < last; after += SCAN_BATCH_ROWS) {
    yield ledger
      .sql<string>(query)
      .pluck()
      .all(after, after + SCAN_BATCH_ROWS, JSON.stringify(isps));
  }
}

export interface Exemption {
  line: string;
  reason: string;
  actor: string;
  sinceMs: number;
}

const EXEMPTIONS = "SELECT line, reason, actor, since_ms AS sinceMs FROM exemptions";

export function findExemption(ledger: Ledger, line: string): Exemption | undefined {
  return ledger.sql<Exemption>(`${EXEMPTIONS} WHERE line = ?`).get(line);
}

/** A page of exemptions, ordered by line id. */
export function exemptionsAfter(ledger: Ledger, line: string, limit: number): Exemption[] {
  return ledger.sql<Exemption>(`${EXEMPTIONS} WHERE line > ? ORDER BY line LIMIT ?`).all(line, limit);
}

export function putExemption(ledger: Ledger, exemption: Exemption): void {
  ledger.sql("INSERT OR REPLACE INTO exemptions VALUES (:line, :reason, :actor, :sinceMs)").run(exemption);
}

export function deleteExemption(ledger: Ledger, line: string): void {
  ledger.sql("DELETE FROM exemptions WHERE line = ?").run(line);
}

export function replaceOffers(
  ledger: Ledger,
  agent: string,
  offers: { action: string; shuts: boolean; devices: string[] }[],
): void {
  ledger.sql("DELETE FROM action_offers WHERE agent = ?").run(agent);
  const put = ledger.sql("INSERT OR REPLACE INTO action_offers VALUES (?,?,?,?)");
  for (const { action, shuts, devices } of offers) {
    for (const device of devices) put.run(device, action, agent, Number(shuts));
  }
}

/** Undefined if no agent offers the action on the device. `shuts` is true if any agent's version shuts the port. */
export function findOffer(ledger: Ledger, device: string, action: string): { shuts: boolean } | undefined {
  const query = "SELECT max(shuts) FROM action_offers WHERE device = ? AND action = ?";
  const shuts = ledger.sql<number | null>(query).pluck().get(device, action) ?? null;
  return shuts === null ? undefined : { shuts: shuts === 1 };
}
