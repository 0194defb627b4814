// Meters a port from RADIUS accounting, by adding up its sessions. See docs/radius.md.
import { isSilent } from "../../agent/protocol.ts";
import { DAY_MS } from "../../common/units.ts";
import { DIRECTIONS, type Direction } from "../rules/facts.ts";
import { shareByDay } from "./days.ts";
import { type Doubt, GAP } from "./doubts.ts";
import { type Added, type Conditions, type MeterOutput, type PortMeter, reportIfLong } from "./port.ts";
import { counterFrom, meterSessionCounter, type SessionCounter, stepStartMs } from "./session-counter.ts";
import { judgedSpeed } from "./step.ts";

/** A record of one session, as it is stored. */
export interface SessionRecord {
  kind: "start" | "update" | "stop";
  timeMs: number;
  session: string;
  nas: string;
  seconds: number | null;
  down: bigint | null;
  up: bigint | null;
  /** How often its source was expected to send updates. */
  intervalMs: number;
}

/** A record with its place in its session, which `session-order.ts` works out. */
export interface PlacedRecord<Stored extends SessionRecord = SessionRecord> {
  record: Stored;
  /** `opens` is a session's first record. A `stray` reuses an id with no Start. A `spare` is a Start that begins nothing. */
  role: "opens" | "continues" | "stray" | "spare";
  seconds: number;
  /** Its date, or that of a later record of its session if that is earlier. */
  timeMs: number;
}

export interface Session extends Record<Direction, SessionCounter | null> {
  id: string;
  nas: string;
  /** As its first update shows it, or else its Start. */
  beganMs: number;
  /** Its latest record's date, session time and interval. */
  timeMs: number;
  seconds: number;
  intervalMs: number;
  /** `late` sessions had no Start, but began after the source's first record. Both others count from 0. */
  origin: "start" | "late" | "baseline";
  state: "started" | "updated" | "lapsed" | "stopped";
  /** An earlier session had its id. */
  reused: boolean;
  /** A later Start with its id, which may turn out to begin a new session. */
  nextStartMs: number | null;
}

export interface SessionMeter {
  /** The recent sessions, the one with the latest record last. */
  sessions: Session[];
  /** The latest record of any session that has been dropped from `sessions`, or 0. */
  droppedMs: number;
  /** The date of the port's latest record. */
  lastMs: number;
  /** The end of the time that sessions are known to cover. */
  coveredMs: number;
  /** The latest beginning of a session that started from a baseline, or 0. */
  baselineMs: number;
}

export interface SessionConditions extends Omit<Conditions, "maxSpeedBps" | "intervalMs"> {
  /** A session with no Start counts from 0 if it began after this. */
  knownSinceMs: number;
  /** When a port is metered again, the sessions that are dropped from its meter wait here. */
  dropped?: Map<string, Session>;
}

/** These bound the size of a meter. A record of an older session has the port metered again. */
const MAX_SESSIONS = 16;
const SESSIONS_KEPT_MS = 2 * DAY_MS;

export const NO_STOP: Doubt = {
  kind: "gap",
  bytes: null,
  detail: "A session's records ended with no Stop. Nothing is counted after its last update, unless it reports again.",
};
const STRAY: Doubt = {
  kind: "held",
  bytes: null,
  detail: "A record had an earlier session's id, an earlier session time and no Start, so it counts nothing.",
};
const BASELINE: Doubt = {
  kind: "gap",
  bytes: null,
  detail: "A session with no Start began before its source's first record, so its first record is only a baseline.",
};

export function newSessionMeter(): SessionMeter {
  return { sessions: [], droppedMs: 0, lastMs: 0, coveredMs: 0, baselineMs: 0 };
}

export function isOpen({ state }: Session): boolean {
  return state === "started" || state === "updated";
}

/** Whether nothing but a Start has come of the session. */
export function isBareStart({ state, origin }: Session): boolean {
  return state === "started" && origin === "start";
}

function openSession(meter: SessionMeter, placed: PlacedRecord, reused: boolean, knownSinceMs: number): Session {
  const { record, seconds, timeMs } = placed;
  const beganMs = timeMs - 1000 * seconds;
  const isNew = record.seconds !== null && beganMs > knownSinceMs;
  const origin = record.kind === "start" ? "start" : isNew ? "late" : "baseline";
  if (origin === "baseline") meter.baselineMs = Math.max(meter.baselineMs, beganMs);
  const zero = () => (origin === "baseline" ? null : counterFrom({ value: 0n, seconds: 0, timeMs: beganMs }));
  const latest = origin === "baseline" ? { timeMs, seconds } : { timeMs: beganMs, seconds: 0 };
  const { session: id, nas, intervalMs } = record;
  const fresh = { state: "started", nextStartMs: null, down: zero(), up: zero() } as const;
  return { id, nas, beganMs, intervalMs, origin, reused, ...latest, ...fresh };
}

/** Moves `meter` on by one record. Records must come in the order of their `timeMs`. */
export function meterRecord(
  port: PortMeter,
  meter: SessionMeter,
  placed: PlacedRecord,
  conditions: SessionConditions,
  output: MeterOutput,
): Added & { session: Session } {
  const { record, role, timeMs } = placed;
  const lapse = (session: Session) => {
    output.doubt(port, null, NO_STOP, session.timeMs, Math.min(timeMs, session.timeMs + session.intervalMs));
    session.state = "lapsed";
  };
  const known = meter.sessions.find(({ id }) => id === record.session) ?? conditions.dropped?.get(record.session);
  if (known && role === "opens" && isOpen(known) && !isBareStart(known)) lapse(known);
  const session = known && role !== "opens" ? known : openSession(meter, placed, !!known, conditions.knownSinceMs);
  if (session !== known && session.origin === "baseline") output.doubt(port, null, BASELINE, timeMs, timeMs);

  const others = meter.sessions.filter((other) => other !== known);
  meter.sessions = others.filter((other, at) => {
    if (isOpen(other) && isSilent(other.intervalMs, timeMs - other.timeMs)) lapse(other);
    if (others.length - at < MAX_SESSIONS && timeMs - other.timeMs <= SESSIONS_KEPT_MS) return true;
    meter.droppedMs = Math.max(meter.droppedMs, other.timeMs);
    conditions.dropped?.set(other.id, other);
    return false;
  });
  meter.sessions.push(session);
  meter.lastMs = Math.max(meter.lastMs, record.timeMs);

  if (role === "stray") output.doubt(port, null, STRAY, timeMs, timeMs);
  if (role === "spare" && !isBareStart(session)) session.nextStartMs = timeMs;
  const counts = record.kind !== "start" && role !== "stray" && placed.seconds >= session.seconds;
  return { ...(counts ? advance(port, meter, session, placed, conditions, output) : { down: 0n, up: 0n }), session };
}

function advance(
  port: PortMeter,
  meter: SessionMeter,
  session: Session,
  placed: PlacedRecord,
  { zone, facts, orderedBps }: SessionConditions,
  output: MeterOutput,
): Added {
  const { record, seconds, timeMs } = placed;
  const { intervalMs } = record;
  const sinceMs = stepStartMs(session, placed);
  if (session.state !== "lapsed" && isSilent(intervalMs, timeMs - sinceMs))
    output.doubt(port, null, GAP, sinceMs, timeMs);
  if (seconds > session.seconds && (record.down !== null || record.up !== null)) {
    shareByDay({ bytes: 0n, fromMs: Math.max(sinceMs, meter.coveredMs), toMs: timeMs }, zone, (day, bytes, ms) => {
      for (const direction of DIRECTIONS) output.usage(port, day, direction, bytes, ms, 64);
    });
    meter.coveredMs = timeMs;
  }
  if (session.state === "started") session.beganMs = timeMs - 1000 * seconds;
  const state = record.kind === "stop" || session.state === "stopped" ? "stopped" : "updated";
  Object.assign(session, { timeMs, seconds, intervalMs, state, nas: record.nas, nextStartMs: null });

  const added = { down: 0n, up: 0n };
  const speedBps = judgedSpeed(0, { orderedBps, maxSpeedBps: null }, facts);
  for (const column of DIRECTIONS) {
    const [value, counter] = [record[column], session[column]];
    if (!value) continue;
    if (!counter) {
      session[column] = counterFrom({ value, seconds, timeMs });
      continue;
    }
    const othersDuring = (fromMs: number, toMs: number) => carriedByOthers(meter, session, column, fromMs, toMs);
    const outcome = meterSessionCounter(
      counter,
      { value, seconds, timeMs },
      { facts, speedBps, intervalMs, othersDuring },
    );
    const direction = facts.swap === (column === "down") ? "up" : "down";
    for (const doubt of outcome.doubts) output.doubt(port, direction, doubt, timeMs, timeMs);
    for (const [step, sign] of [[outcome.takenBack, -1n] as const, [outcome.counted, 1n] as const]) {
      if (!step) continue;
      shareByDay(step, zone, (day, bytes) => output.usage(port, day, direction, sign * bytes, 0, 64));
      reportIfLong(port, direction, step, sign, { zone, intervalMs }, output);
      added[direction] += sign * step.bytes;
    }
  }
  return added;
}

function carriedByOthers(meter: SessionMeter, own: Session, column: Direction, fromMs: number, toMs: number): bigint {
  return meter.sessions.reduce((sum, session) => {
    const rise = session === own ? null : session[column]?.rise;
    const overlapMs = rise ? Math.min(toMs, rise.toMs) - Math.max(fromMs, rise.fromMs) : 0;
    return rise && overlapMs > 0 ? sum + (rise.bytes * BigInt(overlapMs)) / BigInt(rise.toMs - rise.fromMs) : sum;
  }, 0n);
}
