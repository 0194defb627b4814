// What the points of a port are tagged with.
import type { Day } from "../rules/calendar.ts";
import type { Ledger } from "./ledger.ts";

type Span = [line: string, isp: string, start: Day, end: Day | null];

/** A row for each span of each port's lines, and one with nulls for a port that has none. */
export function portsWithSpans(ledger: Ledger, portIds: number[]) {
  const query = `SELECT p.id, v.name, p.name, s.line, l.isp, s.first_day, s.last_day
    FROM json_each(?) j CROSS JOIN ports p ON p.id = j.value CROSS JOIN devices v ON v.id = p.device
    LEFT JOIN line_spans s ON s.device = v.name AND s.port = p.name LEFT JOIN lines l ON l.id = s.line`;
  return ledger
    .sql<[portId: number, device: string, port: string, ...(Span | [null, null, null, null])]>(query)
    .raw()
    .all(JSON.stringify(portIds));
}
