import type { Ledger } from "./ledger.ts";

/** What one device showed when it was discovered. The three counts are of its ports. */
export interface Discovery {
  device: string;
  timeMs: number;
  answered: boolean;
  profiles: string;
  billable: number;
  unmetered: number;
  notForSale: number;
  attention: string[];
}

export function replaceDiscoveries(ledger: Ledger, all: Discovery[]): void {
  ledger.sql("DELETE FROM discoveries").run();
  const insert = ledger.sql(
    "INSERT INTO discoveries VALUES (@device, @timeMs, @answered, @profiles, @billable, @unmetered, @notForSale, @attention)",
  );
  for (const each of all)
    insert.run({ ...each, answered: Number(each.answered), attention: JSON.stringify(each.attention) });
}

/** Those that need the most attention come first. */
export function discoveries(ledger: Ledger): Discovery[] {
  return ledger
    .sql<Omit<Discovery, "answered" | "attention"> & { answered: number; attention: string }>(
      `SELECT device, time_ms AS timeMs, answered, profiles, billable, unmetered, not_for_sale AS notForSale, attention
       FROM discoveries ORDER BY answered, unmetered = 0, attention = '[]', device`,
    )
    .all()
    .map((row) => ({ ...row, answered: row.answered === 1, attention: JSON.parse(row.attention) }));
}
