import type { Ledger } from "./ledger.ts";

/** The names of a device's ports that a line holds on this day or later. */
export function portsSoldFrom(ledger: Ledger, device: string, day: string): Set<string> {
  const query = "SELECT port FROM line_spans WHERE device = @device AND coalesce(last_day, @day) >= @day";
  return new Set(ledger.sql<string>(query).pluck().all({ device, day }));
}
