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
  type Restriction,
} from "../rules/facts.ts";
import { distinctValues, type Ledger } from "./ledger.ts";
import { RESTRICTED_TIMES } from "./measures.ts";

/** Small enough that a page of lines is collected as young garbage. */
const PAGE = 250;

type SpanRow = [
  id: string,
  isp: string,
  device: string,
  port: string,
  downBps: number,
  upBps: number,
  start: LineSpan["start"],
  end: LineSpan["end"],
  charge: string | null,
  moved: number,
  circuit: string | null,
  bonded: number,
];

const ORDERS = `SELECT id, line, direction, bytes, from_period AS "from", through_period AS through FROM orders`;
const OUTAGES = `SELECT id, line, began_ms AS beganMs, reported_ms AS reportedMs, restored_ms AS restoredMs,
  notified_ms AS notifiedMs, cause FROM outages`;

/** The lines whose ids a subquery or a list gives, in order of id. */
function readLines(ledger: Ledger, ids: string, ...values: unknown[]): Line[] {
  // Rows come as JSON, since one text is quicker to hand to JavaScript than twelve columns.
  const rows = ledger.sql<string>(
    `SELECT json_array(l.id, l.isp, s.device, s.port, s.down_bps, s.up_bps, s.first_day, s.last_day, s.monthly_charge,
       s.moved, s.circuit, s.bonded)
     FROM lines l JOIN line_spans s ON s.line = l.id WHERE l.id IN (${ids}) ORDER BY l.id, s.first_day, s.bonded`,
  );
  const spans: SpanRow[] = JSON.parse(`[${rows.pluck().all(...values)}]`);
  const lines: Line[] = [];
  for (const [id, isp, device, port, downBps, upBps, start, end, charge, moved, circuit, bonded] of spans) {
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
  return readLines(ledger, "?", id)[0];
}

export function findOrder(ledger: Ledger, id: string): Order | undefined {
  return ledger.exact<Order>(`${ORDERS} WHERE id = ?`).get(id);
}

/** One report for each line that the outage names. */
export function findOutage(ledger: Ledger, id: string): OutageReport[] {
  return ledger.sql<OutageReport>(`${OUTAGES} WHERE id = ? ORDER BY line`).all(id);
}

/** Adds the facts of many lines in three queries. `where` is a condition on the column `line` that they all meet. */
function withFacts(ledger: Ledger, lines: Line[], where: string, ...values: unknown[]): LineFacts[] {
  const facts = new Map<string, Required<LineFacts>>();
  for (const line of lines) facts.set(line.id, { line, orders: [], outages: [], restrictions: [] });
  const orders = ledger.exact<Order>(`${ORDERS} WHERE ${where} ORDER BY line, id`);
  for (const order of orders.iterate(...values)) facts.get(order.line)?.orders.push(order);
  const outages = ledger.sql<OutageReport>(`${OUTAGES} WHERE ${where} ORDER BY line, reported_ms, id`);
  for (const outage of outages.iterate(...values)) facts.get(outage.line)?.outages.push(outage);
  const restricted = ledger.sql<Restriction & { line: string }>(`${RESTRICTED_TIMES} AND ${where}`);
  for (const { line, ...time } of restricted.iterate(...values)) facts.get(line)?.restrictions.push(time);
  return [...facts.values()];
}

export function findLineFacts(ledger: Ledger, id: string): LineFacts | undefined {
  const line = findLine(ledger, id);
  return line && withFacts(ledger, [line], "line = ?", id)[0];
}

/** The facts of those of the lines that exist, in order of id. Ask for a few hundred at a time. */
export function factsOfLines(ledger: Ledger, ids: string[]): LineFacts[] {
  const [listed, list] = ["SELECT value FROM json_each(?)", JSON.stringify(ids)];
  return withFacts(ledger, readLines(ledger, listed, list), `line IN (${listed})`, list);
}

/** An ISP's lines, including ended ones, ordered by id. Reads by pages, so the caller may write while iterating. */
export function* eachLine(ledger: Ledger, isp: string): Generator<LineFacts> {
  const page = `SELECT id FROM lines WHERE isp = ? AND id > ? ORDER BY id LIMIT ${PAGE}`;
  for (let after = ""; ; ) {
    const lines = readLines(ledger, page, isp, after);
    const last = lines.at(-1)?.id;
    if (last === undefined) return;
    yield* withFacts(ledger, lines, "line > ? AND line <= ?", after, last);
    after = last;
  }
}

/** True if the ledger has no line, charge, adjustment or closed period, as when it was created a moment ago. */
export function hasNothingToBill(ledger: Ledger): boolean {
  const tables = ["lines", "charges", "adjustments", "statements"];
  return tables.every((table) => !ledger.sql(`SELECT 1 FROM ${table} LIMIT 1`).get());
}

/** The ISPs that have lines. Each of them should be in the settings. */
export function ispsWithLines(ledger: Ledger): string[] {
  return ledger.sql<string>(distinctValues("lines", "isp")).pluck().all();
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
