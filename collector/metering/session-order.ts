// Sorts a port's RADIUS records into sessions, and each session's by session time. The result depends only on which
// records there are, and never on their order of arrival.
import { HOUR_MS, MINUTE_MS } from "../../common/units.ts";
import { isBareStart, type PlacedRecord, type Session, type SessionMeter, type SessionRecord } from "./sessions.ts";

/** Dates and session times are whole seconds, so a beginning that is worked out from them can be off by this much. */
export const ROUNDING_MS = 2000;
/** Two beginnings this near are one session's, whatever the delays on the way. */
const SAME_BEGINNING_MS = MINUTE_MS;
/** A Start that is resent without Acct-Delay-Time can be dated this long after its session began. */
const LATEST_START_MS = HOUR_MS;

/** The records of one session, with what is known of it so far. */
interface Run<Stored> {
  records: Stored[];
  start: Stored | undefined;
  /** It continues a session from before the records that retention has deleted. */
  isCarriedOver: boolean;
  beganMs: number;
  lastMs: number;
  seconds: number;
  down: bigint;
}

const beginningOf = ({ timeMs, seconds }: SessionRecord) => timeMs - 1000 * (seconds ?? 0);

/** A record with no session time is given the time since its session began. */
function secondsOf({ kind, seconds, timeMs }: SessionRecord, beganMs: number): number {
  return kind === "start" ? 0 : (seconds ?? Math.max(0, Math.round((timeMs - beganMs) / 1000)));
}

/**
 * Places a record that simply follows those before it, which nearly all do. Otherwise it returns undefined, and all of
 * the port's records must be placed again. `isIdStored` is asked only about an id that the meter may have dropped.
 */
export function placeNext(
  meter: SessionMeter,
  record: SessionRecord,
  isIdStored: () => boolean,
): PlacedRecord | undefined {
  const { timeMs, kind } = record;
  if (timeMs <= meter.lastMs) return undefined;
  const session = meter.sessions.find(({ id }) => id === record.session);
  if (!session) {
    if (meter.droppedMs > 0 && (kind !== "start" || isIdStored())) return undefined;
    return { record, role: "opens", seconds: secondsOf(record, timeMs), timeMs };
  }
  // Whether it is a repeat or begins another session, the next update counts from 0.
  if (kind === "start" && isBareStart(session)) return { record, role: "spare", seconds: 0, timeMs };
  const seconds = secondsOf(record, session.beganMs);
  const mayBeAnothers = session.reused && Math.abs(beginningOf(record) - session.beganMs) > SAME_BEGINNING_MS;
  if (seconds <= session.seconds || session.nextStartMs !== null || mayBeAnothers) return undefined;
  return { record, role: "continues", seconds, timeMs };
}

/** `records` are in order of date. `before` are the sessions as they stood before the first of them. */
export function placeAll<Stored extends SessionRecord>(records: Stored[], before: Session[]): PlacedRecord<Stored>[] {
  const byId = new Map<string, Stored[]>();
  for (const record of records) if (!byId.get(record.session)?.push(record)) byId.set(record.session, [record]);
  return [...byId]
    .flatMap(([id, own]) =>
      placeId(
        own,
        before.find((session) => session.id === id),
      ),
    )
    .sort((a, b) => a.timeMs - b.timeMs);
}

function placeId<Stored extends SessionRecord>(records: Stored[], before: Session | undefined): PlacedRecord<Stored>[] {
  const starts = new Set(records.filter(({ kind }) => kind === "start"));
  const runs: Run<Stored>[] = [];
  const strays: PlacedRecord<Stored>[] = [];
  if (before) {
    const { beganMs, timeMs: lastMs, seconds } = before;
    const down = before.down?.good.value ?? 0n;
    runs.push({ records: [], start: undefined, isCarriedOver: true, beganMs, lastMs, seconds, down });
  }
  for (const record of records) {
    if (record.kind === "start") continue;
    const latest = runs.at(-1);
    const start = startOf(record, latest, starts);
    if (start) starts.delete(start);
    if (start || !latest) {
      const beganMs = record.seconds === null && start ? start.timeMs : beginningOf(record);
      runs.push({ records: [], start, isCarriedOver: false, beganMs, lastMs: 0, seconds: 0, down: 0n });
    }
    const distance = (run: Run<Stored>) => Math.abs(beginningOf(record) - run.beganMs);
    const run = runs.slice(-3).reduce((best, each) => (distance(each) <= distance(best) ? each : best));
    const seconds = secondsOf(record, run.beganMs);
    if (run.lastMs > 0 && seconds <= run.seconds && beginningOf(record) > run.lastMs + SAME_BEGINNING_MS) {
      strays.push({ record, role: "stray", seconds, timeMs: record.timeMs });
      continue;
    }
    run.records.push(record);
    if (seconds >= run.seconds) Object.assign(run, { seconds, lastMs: record.timeMs, down: record.down || run.down });
  }
  const placed = runs.flatMap(placeRun);
  // No record was made after one that follows it, in its own session or in the next with its id.
  let nextMs = Number.POSITIVE_INFINITY;
  for (const each of placed.toReversed()) {
    nextMs = Math.min(each.timeMs, nextMs);
    each.timeMs = nextMs;
  }
  // A Start that comes before every other record opens a session that has had no update. Any other may be a repeat.
  let firstMs = before ? 0 : (placed[0]?.timeMs ?? Number.POSITIVE_INFINITY);
  for (const record of starts) {
    placed.push({ record, role: record.timeMs < firstMs ? "opens" : "spare", seconds: 0, timeMs: record.timeMs });
    firstMs = Math.min(firstMs, record.timeMs);
  }
  return [...placed, ...strays];
}

/** The Start of the new session that `record` is the first update of, if it is. */
function startOf<Stored extends SessionRecord>(
  record: Stored,
  latest: Run<Stored> | undefined,
  starts: Set<Stored>,
): Stored | undefined {
  const beganMs = beginningOf(record);
  const earliestMs = (latest?.lastMs ?? 0) - ROUNDING_MS;
  if (beganMs < earliestMs) return undefined;
  const distance = (timeMs: number) => Math.abs(timeMs - beganMs);
  let nearest: Stored | undefined;
  for (const start of starts) {
    if (start.timeMs > (record.seconds === null ? record.timeMs : beganMs + LATEST_START_MS)) break;
    if (start.timeMs >= earliestMs && (!nearest || distance(start.timeMs) < distance(nearest.timeMs))) nearest = start;
  }
  if (!nearest || !latest) return nearest;
  if (distance(latest.beganMs) <= Math.min(distance(nearest.timeMs), SAME_BEGINNING_MS)) return undefined;
  // A late update and a repeated Start must not make a second session of one, which would count its bytes twice.
  const couldContinue = secondsOf(record, latest.beganMs) > latest.seconds && (record.down ?? 0n) >= latest.down;
  return couldContinue && distance(nearest.timeMs) > SAME_BEGINNING_MS ? undefined : nearest;
}

function placeRun<Stored extends SessionRecord>(run: Run<Stored>): PlacedRecord<Stored>[] {
  const total = ({ down, up }: SessionRecord) => (down ?? 0n) + (up ?? 0n);
  const place = (record: Stored): PlacedRecord<Stored> => {
    return { record, role: "continues", seconds: secondsOf(record, run.beganMs), timeMs: record.timeMs };
  };
  const updates = run.records
    .map(place)
    .sort((a, b) => a.seconds - b.seconds || Number(total(a.record) - total(b.record)));
  const placed = run.start ? [place(run.start), ...updates] : updates;
  if (placed[0] && !run.isCarriedOver) placed[0].role = "opens";
  return placed;
}
