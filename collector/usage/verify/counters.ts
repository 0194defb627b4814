// Judges the counters of a device's sold ports. Daily usage and doubts are read for every port, and raw readings only for
// the ports whose doubts call for it.

import { quote } from "../../../common/failure.ts";
import { DAY_MS, formatDuration, HOUR_MS } from "../../../common/units.ts";
import { factsOfDevice, factsOfPort, inForce, type StatedFacts } from "../../ledger/counter-facts.ts";
import { doubtCounts, portDoubts, portsWithDoubts } from "../../ledger/doubts.ts";
import { portsWithSerialChanges, serialChanges } from "../../ledger/serials.ts";
import type { PortDayUsage } from "../../ledger/usage-reader.ts";
import { factsAt } from "../../metering/counter-facts.ts";
import type { PortMeter } from "../../metering/port.ts";
import { isNotUp } from "../../metering/state.ts";
import { LONGEST_CACHE_MS } from "../../metering/step.ts";
import { formatLocalTime, midnightOf } from "../../rules/calendar.ts";
import { changedSidesSymptoms } from "./changed-sides.ts";
import { acceptCommand } from "./commands.ts";
import { ACTIVE_BYTES, stuckSymptom, swappedFinding, tallyUploads, type UploadsByDay } from "./directions.ts";
import { fallSymptom } from "./falls.ts";
import { sessionSymptoms } from "./radius.ts";
import { refusedSymptoms } from "./refused.ts";
import { type Finding, findingOn, findingOnPort, type Subject } from "./subject.ts";
import { findingsFrom, type Symptom } from "./symptom.ts";

/** Clearings of both counters at once are metered right, unless there are many. */
const MAX_HARMLESS_FALLS = 16;
/** A standstill that began this long before the period is still seen whole. */
const LOOK_BACK_MS = 31 * DAY_MS;
const NO_DOUBTS = new Map<string, number>();

/** Yields an empty list after each port that took time, so that a caller can pause. */
export function* counterFindings(subject: Subject): Generator<Finding[]> {
  const { site, period, soldMeters, deviceId } = subject;
  const hasFacts = inForce(factsOfDevice(site.ledger, deviceId ?? 0)).length > 0;
  const active = new Set<string>();
  const uploads: UploadsByDay = new Map();
  const symptoms: Symptom[] = [];
  const changed: Parameters<typeof changedSidesSymptoms>[1] = [];
  const doubted = portsWithDoubts(site.ledger, deviceId ?? 0, period.startMs, period.endMs);
  const exchanged = portsWithSerialChanges(site.ledger, deviceId ?? 0);
  for (const [port, days] of subject.usage.daily(soldMeters)) {
    if (days.some(({ down, up }) => down + up >= ACTIVE_BYTES)) active.add(port.name);
    tallyUploads(uploads, port.name, days);
    const facts = hasFacts ? inForce(factsOfPort(site.ledger, port.id)) : [];
    const counts = doubted.has(port.id) ? doubtCounts(site.ledger, port.id, period.startMs, period.endMs) : NO_DOUBTS;
    const found = [
      ...(subject.source
        ? sessionSymptoms(subject, subject.source, port)
        : examine(subject, port, facts, counts, days)),
    ];
    // Counters that keep falling can seem to change sides by chance.
    if (counts.has("changed-sides") && found.length === 0) changed.push({ port, facts });
    // A direction shows no usage either if its rises were all refused, or if only the other's catch-up was spread over days.
    const plainDays =
      facts.length === 0
        ? days
        : days.filter(({ day }) => !factsAt(facts, midnightOf(day, site.zone) + 1).acceptRefused);
    const stuck = found.length === 0 ? stuckSymptom(subject, port.id, plainDays) : undefined;
    for (const symptom of stuck ? [stuck] : found) symptoms.push({ ...symptom, port: port.name });
    yield exchanged.has(port.id) ? [...serialFindings(subject, port)] : [];
  }
  const changedSides = changedSidesSymptoms(subject, changed);
  const whole = [
    changedSides.length > 0 ? undefined : swappedFinding(subject, uploads, active),
    standstillFinding(subject, active),
  ];
  yield [
    ...whole.flatMap((finding) => finding ?? []),
    ...findingsFrom(subject, [...changedSides, ...symptoms], active),
  ];
}

function* examine(
  subject: Subject,
  port: PortMeter,
  facts: StatedFacts[],
  counts: Map<string, number>,
  days: PortDayUsage[],
): Generator<Omit<Symptom, "port">> {
  const { site, period, readingsOf } = subject;
  const count = (kind: string) => counts.get(kind) ?? 0;
  const falls = count("fell") + count("taken-back");
  const hasOddFalls = falls > Math.min(count("cleared"), MAX_HARMLESS_FALLS) || facts.some((each) => each.clearsOnRead);
  // A 32-bit counter that catches up after freezing lands anywhere, and may look like a plain rise.
  const mayHaveFrozen = port.down?.good.bits === 32 && days.some(({ down, up }) => down + up === 0n);
  if (!hasOddFalls && !mayHaveFrozen && count("refused") === 0) return;

  const doubts = portDoubts(site.ledger, port.id, period.startMs, period.endMs);
  const readings = readingsOf(
    port.id,
    period.startMs - (count("refused") > 0 ? LOOK_BACK_MS : 0),
    period.endMs + HOUR_MS,
  );
  const inPeriod = readings.filter(({ timeMs }) => timeMs >= period.startMs && timeMs <= period.endMs);
  const pattern = (hasOddFalls || mayHaveFrozen) && fallSymptom(subject, inPeriod, facts);
  if (pattern) yield pattern;
  if (!pattern || pattern.kind === "wraps-at-32") yield* refusedSymptoms(subject, readings, doubts, facts);
}

function* serialFindings(subject: Subject, { id, name }: PortMeter): Generator<Finding> {
  const { site, period, sold } = subject;
  for (const { timeMs, before, after } of serialChanges(site.ledger, id, period.startMs, period.endMs)) {
    // A new ONT is expected when a line starts.
    const line = sold
      .get(name)
      ?.find(
        ({ fromMs, toMs }) => timeMs < toMs && timeMs >= (fromMs === period.startMs ? fromMs : fromMs + 2 * DAY_MS),
      );
    if (!line) continue;
    const detail = `The ONT on port ${quote(name)} changed from serial number ${quote(before)} to ${quote(after)} at ${formatLocalTime(timeMs, site.zone)}, so the port may be another subscriber's now`;
    const remedy = `If line ${quote(line.line)} was moved or ended, enter that. If its ONT was only replaced, run ${acceptCommand(subject, "serial-changed", name)}`;
    yield findingOnPort(subject, name, { kind: "serial-changed", detail, remedy }, [line]);
  }
}

/** One port that stands still may be idle. Most of a device's ports do not fall idle in the same quarter of an hour. */
function standstillFinding(subject: Subject, active: Set<string>): Finding | undefined {
  const { site, period, soldMeters, device } = subject;
  const up = soldMeters.filter(({ name, seen }) => active.has(name) && seen && !isNotUp(seen.status));
  const still = up.flatMap(({ name, down, up }) => {
    const sinceMs = Math.max(down?.good.sinceMs ?? 0, up?.good.sinceMs ?? 0);
    const forMs = Math.min(down?.good.timeMs ?? 0, up?.good.timeMs ?? 0) - sinceMs;
    return forMs >= HOUR_MS && sinceMs < period.endMs ? [{ name, sinceMs, forMs }] : [];
  });
  const last = still.toSorted((a, b) => a.sinceMs - b.sinceMs).at(-1);
  const together = still.filter(({ sinceMs }) => sinceMs >= (last?.sinceMs ?? 0) - LONGEST_CACHE_MS);
  if (!last || together.length < Math.max(3, 0.75 * up.length)) return undefined;
  const detail = `The counters of ${together.length} ports of ${quote(device)} all stopped at ${formatLocalTime(last.sinceMs, site.zone)}, and have stood still for ${formatDuration(last.forMs)} though the ports are up`;
  const remedy =
    "Check the device's uplink, and restart its SNMP service. If the counters then catch up, `linemeter verify` gives the command that counts the bytes";
  return findingOn(
    subject,
    { kind: "frozen", detail, remedy },
    together.map(({ name }) => name),
  );
}
