// Marks are single named values, such as cursors and the time zone.
import type { Ledger } from "./ledger.ts";

export function readMark(ledger: Ledger, name: string): string | undefined {
  return ledger.sql<{ value: string }>("SELECT value FROM marks WHERE name = ?").get(name)?.value;
}

export function writeMark(ledger: Ledger, name: string, value: string): void {
  ledger.sql("INSERT INTO marks VALUES (?, ?) ON CONFLICT DO UPDATE SET value = excluded.value").run(name, value);
}

export function deleteMark(ledger: Ledger, name: string): void {
  ledger.sql("DELETE FROM marks WHERE name = ?").run(name);
}
