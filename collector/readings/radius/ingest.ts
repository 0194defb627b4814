// Stores and meters a source's RADIUS records. One that is out of order is stored, and its port is queued.
import { type AccountingRecord, type Poll, silenceMs } from "../../../agent/protocol.ts";
import { quote } from "../../../common/failure.ts";
import { raiseAlarm } from "../../ledger/alarms.ts";
import { LedgerOutput } from "../../ledger/meter-output.ts";
import { addPort, claimDevice, countPortsOn, findPort, noteEarlierReading, portRecord } from "../../ledger/ports.ts";
import { freeTime, hasSession, isRepeat, recordWriter } from "../../ledger/radius-records.ts";
import { findSource, noteHeard, noteRestart, type RadiusSource, saveSource } from "../../ledger/radius-sources.ts";
import { isQueued, queuePort } from "../../ledger/remeter-queue.ts";
import { portsWithBaselineAfter, saveSessionMeter, sessionMeter } from "../../ledger/session-meters.ts";
import { fixTimezone } from "../../ledger/timezone.ts";
import { newPortMeter, type PortMeter } from "../../metering/port.ts";
import { placeNext } from "../../metering/session-order.ts";
import { meterRecord, type SessionRecord } from "../../metering/sessions.ts";
import type { Site } from "../../site/site.ts";
import { isBelievableTime } from "../clock-jumps.ts";
import type { Tally } from "../tally.ts";
import { conditionsOn } from "./conditions.ts";

const MAX_PORTS_ON_A_SOURCE = 500_000;

/** `polls` are all of one source. Call inside `ledger.write`. */
export function ingestAccounting(site: Site, name: string, polls: Poll[], tally: Tally, nowMs: number): void {
  const { ledger } = site;
  const { deviceId } = claimDevice(ledger, name);
  const unheard = { deviceId, name, agent: null, intervalMs: 0, firstMs: null, lastMs: null, troubles: {} };
  const source: RadiusSource = findSource(ledger, name) ?? unheard;
  const records = polls.flatMap(({ accounting, intervalMs }) => {
    source.intervalMs = intervalMs;
    source.troubles = accounting?.troubles ?? source.troubles;
    const all = accounting?.records ?? [];
    const believed = all.filter(({ timeMs }) => isBelievableTime(timeMs, nowMs));
    tally.refused += all.length - believed.length;
    return believed;
  });
  records.sort((a, b) => a.timeMs - b.timeMs);
  noteTimes(site, source, records, nowMs);
  saveSource(ledger, source);
  if (records.length > 0) meterRecords(site, source, records, tally, nowMs);
}

function noteTimes({ ledger }: Site, source: RadiusSource, records: AccountingRecord[], nowMs: number): void {
  const [firstMs, lastMs] = [records[0]?.timeMs, records.at(-1)?.timeMs];
  if (firstMs === undefined || lastMs === undefined) return;
  if (source.firstMs !== null && firstMs < source.firstMs) {
    for (const portId of portsWithBaselineAfter(ledger, source.deviceId, firstMs)) queuePort(ledger, portId, 0);
  }
  source.firstMs = Math.min(source.firstMs ?? firstMs, firstMs);
  // A latest record in the future was dated by a clock that has since been put right.
  source.lastMs = source.lastMs && isBelievableTime(source.lastMs, nowMs) ? Math.max(source.lastMs, lastMs) : lastMs;
  const joinMs = silenceMs(source.intervalMs);
  let fromMs = firstMs;
  for (const [at, { timeMs }] of records.entries()) {
    const nextMs = records[at + 1]?.timeMs ?? Number.POSITIVE_INFINITY;
    if (nextMs - timeMs <= joinMs) continue;
    noteHeard(ledger, source.deviceId, fromMs, timeMs, joinMs);
    fromMs = nextMs;
  }
}

function meterRecords(
  site: Site,
  source: RadiusSource,
  records: AccountingRecord[],
  tally: Tally,
  nowMs: number,
): void {
  const { ledger, zone } = site;
  const { deviceId, intervalMs } = source;
  const [output, writer] = [new LedgerOutput(ledger, zone), recordWriter(ledger, nowMs)];
  const conditionsAt = conditionsOn(site, source);
  let room: number | undefined;
  let fallen: string | undefined;

  function portFor({ port: name, timeMs }: AccountingRecord): PortMeter | undefined {
    const found = findPort(ledger, { device: source.name, port: name });
    if (found) return newPortMeter(found.portId, name);
    room ??= MAX_PORTS_ON_A_SOURCE - countPortsOn(ledger, deviceId);
    return room-- > 0 ? newPortMeter(addPort(ledger, deviceId, name, timeMs), name) : undefined;
  }

  function take(port: PortMeter, arrived: SessionRecord): keyof Tally {
    const meter = sessionMeter(ledger, port.id);
    const isLate = arrived.timeMs <= meter.lastMs;
    if (isLate && arrived.timeMs <= (portRecord(ledger, port.id).prunedMs ?? 0)) return "skipped";
    const isWaiting = isQueued(ledger, port.id);
    const record = isLate || isWaiting ? { ...arrived, timeMs: freeTime(ledger, port.id, arrived.timeMs) } : arrived;
    const placed = isWaiting ? undefined : placeNext(meter, record, () => hasSession(ledger, port.id, record.session));
    const mayRepeat =
      !placed || placed.role === "spare" || meter.sessions.some(({ id, reused }) => reused && id === record.session);
    if (mayRepeat && isRepeat(ledger, port.id, arrived)) return "skipped";
    if (!placed) {
      writer.put(port.id, record, { down: 0n, up: 0n });
      queuePort(ledger, port.id, record.timeMs);
      noteEarlierReading(ledger, port.id, record.timeMs);
      return "stored";
    }
    const added = meterRecord(port, meter, placed, conditionsAt(port, record.timeMs), output);
    if (added.session.down?.fallen || added.session.up?.fallen || added.down < 0n || added.up < 0n) fallen = port.name;
    writer.put(port.id, record, added);
    saveSessionMeter(ledger, port.id, meter);
    return "stored";
  }

  for (const record of records) {
    const { kind } = record;
    if (kind === "restart") noteRestart(ledger, deviceId, record.nas, record.timeMs);
    if (kind === "restart" || kind === "other") continue;
    const port = portFor(record);
    tally[port ? take(port, { ...record, kind, intervalMs }) : "refused"]++;
  }
  fixTimezone(ledger, zone);
  output.finish();
  writer.finish();
  if (fallen === undefined) return;
  const cause = `A session's counter fell on port ${quote(fallen)} of RADIUS source ${quote(source.name)}, so bytes may go uncounted`;
  const remedy = "Have the BNG send gigawords. `linemeter verify` names the lines that have lost bytes";
  raiseAlarm(ledger, { kind: "radius-fell", subject: source.name, severity: "warning", cause, remedy }, nowMs);
}
