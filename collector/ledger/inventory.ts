// Reads lines, with their orders and outage reports, and manual adjustments.
import { Exact } from "../../common/units.ts";
import {
  hasPort,
  type Line,
  type LineFacts,
  type LineSpan,
  type ManualAdjustment,
  type Order,
  type OutageReport,
  type PortName,
  portsOf,
} from "../rules/facts.ts";
import type { Ledger } from "./ledger.ts";
import { restrictedTimes } from "./measures.ts";

const PAGE = 1000;

type SpanRow = Omit<LineSpan, "monthlyCharge" | "moved" | "circuit" | "bonded"> & {
  id: string;
  isp: string;
  charge: string | null;
  moved: number;
  circuit: string | null;
  bonded: number;
};

const SPAN_COLUMNS = `l.id, l.isp, s.device, s.port, s.down_bps AS downBps, s.up_bps AS upBps, s.first_day AS start,
  s.last_day AS end, s.monthly_charge AS charge, s.moved, s.circuit, s.bonded`;
const ORDERS = `SELECT id, line, direction, bytes, from_period AS "from", through_period AS through FROM orders`;
const OUTAGES = `SELECT id, line, began_ms AS beganMs, reported_ms AS reportedMs, restored_ms AS restoredMs,
  notified_ms AS notifiedMs, cause FROM outages`;

/** Groups span rows into lines. The rows must be ordered by line, date and `bonded`. */
function toLines(rows: SpanRow[]): Line[] {
  const lines: Line[] = [];
  for (const { id, isp, device, port, downBps, upBps, start, end, charge, moved, circuit, bonded } of rows) {
    const first = bonded > 0 && lines.at(-1)?.spans.at(-1);
    if (first) {
      first.bonded = [...(first.bonded ?? []), { device, port }];
      continue;
    }
    const monthlyCharge = charge === null ? null : new Exact(charge);
    const span: LineSpan = { device, port, downBps, upBps, start, end, monthlyCharge, moved: moved === 1 };
    if (circuit !== null) span.circuit = JSON.parse(circuit);
    const last = lines.at(-1);
    if (last?.id === id) last.spans.push(span);
    else lines.push({ id, isp, spans: [span] });
  }
  return lines;
}

export function findLine(ledger: Ledger, id: string): Line | undefined {
  const query = `SELECT ${SPAN_COLUMNS} FROM lines l JOIN line_spans s ON s.line = l.id WHERE l.id = ? ORDER BY s.first_day, s.bonded`;
  return toLines(ledger.sql<SpanRow>(query).all(id))[0];
}

export function findOrder(ledger: Ledger, id: string): Order | undefined {
  return ledger.exact<Order>(`${ORDERS} WHERE id = ?`).get(id);
}

/** One report for each line that the outage names. */
export function findOutage(ledger: Ledger, id: string): OutageReport[] {
  return ledger.sql<OutageReport>(`${OUTAGES} WHERE id = ? ORDER BY line`).all(id);
}

function withFacts(ledger: Ledger, line: Line): LineFacts {
  return {
    line,
    orders: ledger.exact<Order>(`${ORDERS} WHERE line = ? ORDER BY id`).all(line.id),
    outages: ledger.sql<OutageReport>(`${OUTAGES} WHERE line = ? ORDER BY reported_ms, id`).all(line.id),
    restrictions: restrictedTimes(ledger, line.id),
  };
}

export function findLineFacts(ledger: Ledger, id: string): LineFacts | undefined {
  const line = findLine(ledger, id);
  return line && withFacts(ledger, line);
}

/** An ISP's lines, including ended ones, ordered by id. Reads by pages, so the caller may write while iterating. */
export function* eachLine(ledger: Ledger, isp: string): Generator<LineFacts> {
  const page = ledger.sql<SpanRow>(
    `SELECT ${SPAN_COLUMNS} FROM (SELECT id, isp FROM lines WHERE isp = ? AND id > ? ORDER BY id LIMIT ${PAGE}) l
     JOIN line_spans s ON s.line = l.id ORDER BY l.id, s.first_day, s.bonded`,
  );
  for (let after: string | undefined = ""; after !== undefined; ) {
    const lines = toLines(page.all(isp, after));
    for (const line of lines) yield withFacts(ledger, line);
    after = lines.length === PAGE ? lines.at(-1)?.id : undefined;
  }
}

/** True if the ledger has no line, charge, adjustment or closed period, as when it was created a moment ago. */
export function hasNothingToBill(ledger: Ledger): boolean {
  const tables = ["lines", "charges", "adjustments", "statements"];
  return tables.every((table) => !ledger.sql(`SELECT 1 FROM ${table} LIMIT 1`).get());
}

/** The ISPs that have lines. Each of them should be in the settings. */
export function ispsWithLines(ledger: Ledger): string[] {
  return ledger
    .sql<{ isp: string }>("SELECT DISTINCT isp FROM lines ORDER BY isp")
    .all()
    .map((row) => row.isp);
}

/** All of an ISP's manual adjustments, in order of period. */
export function adjustmentsOf(ledger: Ledger, isp: string): ManualAdjustment[] {
  return ledger
    .sql<Omit<ManualAdjustment, "amount"> & { amount: string }>(
      "SELECT * FROM adjustments WHERE isp = ? ORDER BY period, id",
    )
    .all(isp)
    .map((row) => ({ ...row, amount: new Exact(row.amount) }));
}

export function findAdjustment(ledger: Ledger, id: string): ManualAdjustment | undefined {
  const row = ledger
    .sql<Omit<ManualAdjustment, "amount"> & { amount: string }>("SELECT * FROM adjustments WHERE id = ?")
    .get(id);
  return row && { ...row, amount: new Exact(row.amount) };
}

export function findOutageReport(ledger: Ledger, id: string, line: string): OutageReport | undefined {
  return ledger.sql<OutageReport>(`${OUTAGES} WHERE line = ? AND id = ?`).get(line, id);
}

export function linesInService(ledger: Ledger, day: string, withUnpolled: boolean): string[] {
  const query = `SELECT DISTINCT line FROM line_spans WHERE ? BETWEEN first_day AND coalesce(last_day, '9999-12-31')
    AND (? OR device != '') ORDER BY line`;
  return ledger.sql<string>(query).pluck().all(day, Number(withUnpolled));
}

export function ispOfLine(ledger: Ledger, id: string): string | undefined {
  return ledger.sql<{ isp: string }>("SELECT isp FROM lines WHERE id = ?").get(id)?.isp;
}

export type PortDays = PortName & Pick<LineSpan, "start" | "end">;

/** Each of a span's ports, with the span's days. */
export function portDaysOf(span: LineSpan): PortDays[] {
  return portsOf(span).map((port) => ({ ...port, start: span.start, end: span.end }));
}

/** The dates on which a line is assigned to a port. */
export type PortAssignment = { line: string } & Pick<LineSpan, "start" | "end">;

/** The lines assigned to a port on any of these days. */
export function overlappingAssignments(ledger: Ledger, { device, port, start, end }: PortDays): PortAssignment[] {
  if (!hasPort({ device })) return [];
  return ledger
    .sql<PortAssignment>(
      `SELECT line, first_day AS start, last_day AS end FROM line_spans
       WHERE device = ? AND port = ? AND first_day <= ? AND (last_day IS NULL OR last_day >= ?)`,
    )
    .all(device, port, end ?? "9999-12-31", start);
}

export function linesEverOn(ledger: Ledger, device: string, port: string): string[] {
  const query = "SELECT DISTINCT line FROM line_spans WHERE device = ? AND port = ?";
  return ledger.sql<string>(query).pluck().all(device, port);
}

/**
 * Every past and present port assignment on a device. This runs for each poll, so it uses raw rows, which are faster.
 */
export function assignmentsOn(ledger: Ledger, device: string): (PortAssignment & { port: string; isp: string })[] {
  const query = `SELECT s.port, l.id, l.isp, s.first_day, s.last_day FROM line_spans s JOIN lines l ON l.id = s.line
    WHERE s.device = ?`;
  return ledger
    .sql<[string, string, string, PortAssignment["start"], PortAssignment["end"]]>(query)
    .raw()
    .all(device)
    .map(([port, line, isp, start, end]) => ({ port, line, isp, start, end }));
}
