// Stores entries that collector/inventory has validated. Call these inside `ledger.write`, together with the audit
// entry.
import type { Line, ManualAdjustment, Order, OutageReport } from "../rules/facts.ts";
import type { Ledger } from "./ledger.ts";

export function putLine(ledger: Ledger, { id, isp, spans }: Line): void {
  const known = ledger.sql("INSERT OR IGNORE INTO lines VALUES (?, ?)").run(id, isp).changes === 0;
  if (known) ledger.sql("DELETE FROM line_spans WHERE line = ?").run(id);
  const insert = ledger.sql("INSERT INTO line_spans VALUES (?,?,?,?,?,?,?,?,?,?,?)");
  for (const { start, end, device, port, downBps, upBps, monthlyCharge, moved, circuit, bonded = [] } of spans) {
    const priced = [monthlyCharge?.toString() ?? null, Number(moved), circuit ? JSON.stringify(circuit) : null];
    insert.run(id, start, end, device, port, downBps, upBps, priced, 0);
    for (const [at, other] of bonded.entries())
      insert.run(id, start, end, other.device, other.port, downBps, upBps, [null, 0, null], at + 1);
  }
}

export function deleteLine(ledger: Ledger, { id }: Line): void {
  ledger.sql("DELETE FROM lines WHERE id = ?").run(id);
}

export function putOrder(ledger: Ledger, { id, line, direction, bytes, from, through }: Order): void {
  ledger.sql("INSERT OR REPLACE INTO orders VALUES (?,?,?,?,?,?)").run(id, line, direction, bytes, from, through);
}

export function deleteOrder(ledger: Ledger, { id }: Order): void {
  ledger.sql("DELETE FROM orders WHERE id = ?").run(id);
}

export function putOutage(ledger: Ledger, report: OutageReport): void {
  const { line, id, beganMs, reportedMs, restoredMs, notifiedMs, cause } = report;
  ledger
    .sql("INSERT OR REPLACE INTO outages VALUES (?,?,?,?,?,?,?)")
    .run(line, id, beganMs, reportedMs, restoredMs, notifiedMs, cause);
}

export function deleteOutage(ledger: Ledger, { line, id }: OutageReport): void {
  ledger.sql("DELETE FROM outages WHERE line = ? AND id = ?").run(line, id);
}

export function putAdjustment(ledger: Ledger, { id, isp, line, period, amount, reason }: ManualAdjustment): void {
  ledger
    .sql("INSERT OR REPLACE INTO adjustments VALUES (?,?,?,?,?,?)")
    .run(id, isp, line, period, amount.toFixed(2), reason);
}

export function deleteAdjustment(ledger: Ledger, { id }: ManualAdjustment): void {
  ledger.sql("DELETE FROM adjustments WHERE id = ?").run(id);
}
