// Stores enforcement measures (restrictions and automatic orders) through all their states.
import type { Direction, PeriodName } from "../rules/facts.ts";
import { columnOf, type Ledger } from "./ledger.ts";

/** States in which a measure has not yet affected a device or a bill. */
export const WAITING_STATES = ["withheld", "dry-run", "proposed", "queued"] as const;
/** States in which an agent is responsible for the restriction. */
export const LIVE_STATES = ["sent", "applied", "lifting"] as const;
const ENDED_STATES = ["lifted", "ordered", "rejected", "cancelled", "failed"] as const;
export const MEASURE_STATES = [...WAITING_STATES, ...LIVE_STATES, ...ENDED_STATES] as const;
export type MeasureState = (typeof MEASURE_STATES)[number];

/** Why a measure is withheld. */
const RULES = [
  "exempt",
  "32-bit",
  "poorly-metered",
  "doubtful-steps",
  "open-finding",
  "no-notice",
  "grace",
  "ending",
  "no-agent",
  "bonded",
  "failed-before",
  "ceiling",
  "ordered-lately",
  "order-changed",
  "brake",
] as const;
export type Rule = (typeof RULES)[number];

export interface Measure {
  number: number;
  id: string;
  kind: "restriction" | "order";
  isp: string;
  line: string;
  period: PeriodName;
  direction: Direction;
  /** Usage and limit at the latest change of state. */
  usedBytes: bigint;
  limitBytes: bigint;
  device: string;
  port: string;
  /** The name of a restriction's action. `shuts` is true if the action takes the port out of service. */
  action: string | null;
  shuts: boolean;
  /** The capacity that an order adds, and its price in dollars. */
  orderBytes: bigint | null;
  amount: string | null;
  state: MeasureState;
  rule: Rule | null;
  /** A sentence that explains the current state. */
  reason: string;
  approvedBy: string | null;
  /** A person rejected or lifted the measure, which spares the line for the rest of the period. */
  overruled: boolean;
  /** A person released the brake while the measure was counted or withheld, so the brake no longer counts it. */
  cleared: boolean;
  /** The agent that was asked to apply the restriction. No other agent can restore the port. */
  agent: string | null;
  /** The port's original values as saved by the agent, for restoring the port by hand. */
  replaced: string | null;
  /** The latest error that the agent reported. */
  trouble: string | null;
  openedMs: number;
  changedMs: number;
  /** When an enforcement run last proposed or queued the restriction. The brake counts by this time. */
  dueMs: number | null;
  /** When the agent was last asked to apply or lift the restriction. */
  askedMs: number | null;
  appliedMs: number | null;
  untilMs: number;
  endedMs: number | null;
}

type Flag = "shuts" | "overruled" | "cleared";
type Row = Omit<Measure, Flag | "usedBytes" | "limitBytes" | "orderBytes"> &
  Record<Flag, number> & { usedBytes: string; limitBytes: string; orderBytes: string | null };

const FIELDS =
  `id kind isp line period direction usedBytes limitBytes device port action shuts orderBytes amount state rule
  reason approvedBy overruled cleared agent replaced trouble openedMs changedMs dueMs askedMs appliedMs untilMs endedMs`.split(
    /\s+/,
  );
const SELECT = `SELECT number, ${FIELDS.map((field) => `m.${columnOf(field)} AS ${field}`)} FROM measures m`;
const INSERT = `INSERT INTO measures (${FIELDS.map(columnOf)}) VALUES (${FIELDS.map((field) => `:${field}`)})`;
const UPDATE = `UPDATE measures SET ${FIELDS.map((field) => `${columnOf(field)} = :${field}`)} WHERE id = :id`;

function select(ledger: Ledger, clauses: string, ...values: unknown[]): Measure[] {
  return ledger
    .sql<Row>(`${SELECT} ${clauses}`)
    .all(...values)
    .map((row) => ({
      ...row,
      usedBytes: BigInt(row.usedBytes),
      limitBytes: BigInt(row.limitBytes),
      orderBytes: row.orderBytes === null ? null : BigInt(row.orderBytes),
      shuts: row.shuts === 1,
      overruled: row.overruled === 1,
      cleared: row.cleared === 1,
    }));
}

/** Inserts the measure if its number is 0, and otherwise updates it. Returns the measure with its stored number. */
export function putMeasure(ledger: Ledger, measure: Measure): Measure {
  const row: Row = {
    ...measure,
    usedBytes: measure.usedBytes.toString(),
    limitBytes: measure.limitBytes.toString(),
    orderBytes: measure.orderBytes?.toString() ?? null,
    shuts: Number(measure.shuts),
    overruled: Number(measure.overruled),
    cleared: Number(measure.cleared),
  };
  const { lastInsertRowid } = ledger.sql(measure.number === 0 ? INSERT : UPDATE).run(row);
  return { ...measure, number: measure.number || Number(lastInsertRowid) };
}

export function findMeasure(ledger: Ledger, id: string): Measure | undefined {
  return select(ledger, "WHERE id = ?", id)[0];
}

/** The line's open measure. A line has at most one. */
export function openMeasureOf(ledger: Ledger, line: string): Measure | undefined {
  return select(ledger, "WHERE line = ? AND ended_ms IS NULL", line)[0];
}

/** Oldest first. */
export function endedMeasuresOf(ledger: Ledger, line: string, period: PeriodName): Measure[] {
  return select(ledger, "WHERE line = ? AND period = ? AND ended_ms IS NOT NULL ORDER BY number", line, period);
}

/** Yields pages of measures, state by state and oldest first. The caller may write between pages. */
export function* measuresIn(ledger: Ledger, states: readonly MeasureState[], size: number): Generator<Measure[]> {
  for (const state of states) {
    for (let after: number | undefined = 0; after !== undefined; ) {
      const page = select(ledger, "WHERE state = ? AND number > ? ORDER BY number LIMIT ?", state, after, size);
      after = page.at(-1)?.number;
      if (page.length > 0) yield page;
    }
  }
}

/** Measures that the agent has not confirmed, and was last asked about before `beforeMs`. Lifts come first. */
export function measuresAwaiting(ledger: Ledger, agent: string, beforeMs: number, limit: number): Measure[] {
  const clauses = `WHERE state IN ('lifting', 'sent') AND agent = ? AND coalesce(asked_ms, 0) < ?
    ORDER BY state, asked_ms LIMIT ?`;
  return select(ledger, clauses, agent, beforeMs, limit);
}

/**
 * Queued restrictions that the agent can apply now: it offers the action, the device answered its latest poll, and no
 * other restriction is on the port.
 */
export function measuresQueuedFor(ledger: Ledger, agent: string, limit: number): Measure[] {
  const clauses = `CROSS JOIN action_offers o ON o.device = m.device AND o.action = m.action AND o.agent = ?
    CROSS JOIN device_health h ON h.agent = o.agent AND h.device = m.device
    WHERE state = 'queued' AND h.outcome != 'failed' AND NOT EXISTS (SELECT 1 FROM measures
      WHERE device = m.device AND port = m.port AND ended_ms IS NULL AND agent IS NOT NULL)
    ORDER BY number LIMIT ?`;
  return select(ledger, clauses, agent, limit);
}

export interface MeasureFilter {
  isp?: string;
  line?: string;
  state?: MeasureState;
  /** Only measures that have not ended. */
  open?: boolean;
  /** Only restrictions that took effect. */
  applied?: boolean;
}

/** Newest first. */
export function measuresBefore(ledger: Ledger, filter: MeasureFilter, before: number, limit: number): Measure[] {
  const { isp, line, state, open, applied } = filter;
  const conditions = [
    "number < :before",
    isp !== undefined && (line === undefined ? "isp = :isp" : "+isp = :isp"),
    line !== undefined && "line = :line",
    state !== undefined && "state = :state",
    open && "ended_ms IS NULL",
    applied && "applied_ms IS NOT NULL",
  ];
  const clauses = `WHERE ${conditions.filter(Boolean).join(" AND ")} ORDER BY number DESC LIMIT :limit`;
  return select(ledger, clauses, { isp, line, state, before, limit });
}

export function countMeasures(ledger: Ledger, state: MeasureState): number {
  return ledger.sql<number>("SELECT count(*) FROM measures WHERE state = ?").pluck().get(state) ?? 0;
}

export function countUnrestored(ledger: Ledger, dueBeforeMs: number): number {
  const query = "SELECT count(*) FROM measures WHERE state = 'lifting' AND until_ms <= ?";
  return ledger.sql<number>(query).pluck().get(dueBeforeMs) ?? 0;
}

/** Counts restrictions proposed or queued since `sinceMs`, except those cleared by a release of the brake. */
export function countDueSince(ledger: Ledger, sinceMs: number): number {
  return ledger.sql<number>("SELECT count(*) FROM measures WHERE due_ms > ? AND cleared = 0").pluck().get(sinceMs) ?? 0;
}

/** Clears every measure that the brake has counted or withheld. Returns the number that were withheld. */
export function clearBrakedMeasures(ledger: Ledger): number {
  ledger.sql("UPDATE measures SET cleared = 1 WHERE due_ms IS NOT NULL AND cleared = 0").run();
  return ledger.sql("UPDATE measures SET cleared = 1 WHERE state = 'withheld' AND rule = 'brake'").run().changes;
}

/**
 * The times during which lines were restricted on purpose. If the port was restored late, the extra time is the
 * carrier's fault and is left out.
 */
export const RESTRICTED_TIMES = `SELECT line, applied_ms AS fromMs,
  max(applied_ms, min(until_ms, coalesce(ended_ms, until_ms))) AS untilMs FROM measures WHERE applied_ms IS NOT NULL`;

export function isRestricted(ledger: Ledger, line: string): boolean {
  const query = "SELECT 1 FROM measures WHERE line = ? AND ended_ms IS NULL AND applied_ms IS NOT NULL";
  return ledger.sql(query).get(line) !== undefined;
}
