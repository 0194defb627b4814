// States or withdraws a dated fact about a device's counters, and meters its ports again. See docs/verify.md.

import { Failure, quote } from "../../common/failure.ts";
import { type Author, audit } from "../ledger/audit.ts";
import { addFacts, allFacts, inForce, markWithdrawn, type StatedFacts } from "../ledger/counter-facts.ts";
import { assignmentsOn } from "../ledger/inventory.ts";
import { findDevice, metersOf, portRecord, portsMatching } from "../ledger/ports.ts";
import { isSource } from "../ledger/radius-sources.ts";
import { noteBulkChange } from "../ledger/readings.ts";
import { queuePort } from "../ledger/remeter-queue.ts";
import { type DatedFacts, describeFacts, NO_FACTS } from "../metering/counter-facts.ts";
import { type CatchUpOptions, catchUp, meterQueuedPorts, pauseBetweenSlices, SLICE_MS } from "../readings/catch-up.ts";
import { firstWholeDay } from "../readings/replay.ts";
import { type Day, dayFromNumber, dayNumberAt } from "../rules/calendar.ts";
import type { Site } from "../site/site.ts";
import { changesBetween, figuresFrom, type LineChange, type LineFigures } from "./remeter-effect.ts";

export interface RemeterRequest extends DatedFacts {
  device: string;
  /** A port's name, or a glob. */
  ports: string;
  reason: string;
}

export interface RemeterOptions extends Pick<CatchUpOptions, "onProgress"> {
  dryRun?: boolean;
}

export interface RemeterResult {
  /** The fact's number. Null after a dry run of a new fact, and when no fact was stated. */
  id: number | null;
  dryRun: boolean;
  ports: number;
  changes: LineChange[];
  /** Retention has deleted some ports' readings from before this day, so their earlier days were left alone. */
  prunedBefore: Day | null;
}

/** With no fact in `request`, the ports are only metered again, by today's rule. Repeating a request adds no fact. */
export async function remeter(
  site: Site,
  request: RemeterRequest,
  author: Author,
  options: RemeterOptions = {},
): Promise<RemeterResult> {
  const { ledger } = site;
  const { device, reason, fromMs, untilMs } = request;
  if (untilMs !== null && untilMs <= fromMs) {
    throw new Failure({ place: "through", cause: "it is before from", remedy: "Correct the dates" });
  }
  const deviceId = deviceNamed(site, device);
  if (request.clearsOnRead && isSource(ledger, deviceId)) {
    const cause = `${quote(device)} is a RADIUS source, whose counters run from each session's start`;
    throw new Failure({ place: "clears_on_read", cause, remedy: "Leave it out" });
  }
  const statesFacts = describeFacts(request) !== describeFacts(NO_FACTS);
  const isSame = (other: StatedFacts) =>
    (["device", "ports", "fromMs", "untilMs"] as const).every((field) => other[field] === request[field]) &&
    describeFacts(other) === describeFacts(request);
  let id: number | null = null;
  const result = await meterAfter(site, request, deviceId, author, options, () => {
    const same = inForce(allFacts(ledger)).find(isSame);
    id =
      same?.id ??
      (statesFacts ? addFacts(ledger, deviceId, { ...request, actor: author.actor, statedMs: author.nowMs }) : null);
    audit(ledger, author, { action: "device.remetered", subject: device, reason, after: { id, ...request } });
  });
  return { ...result, id: options.dryRun ? null : id };
}

export async function withdrawFacts(
  site: Site,
  id: number,
  reason: string,
  author: Author,
  options: RemeterOptions = {},
): Promise<RemeterResult> {
  const { ledger } = site;
  const facts = inForce(allFacts(ledger)).find((each) => each.id === id);
  if (!facts) {
    throw new Failure(
      { cause: `there is no fact ${id} in force`, remedy: "See them with `linemeter remeter list`" },
      "missing",
    );
  }
  const result = await meterAfter(site, facts, deviceNamed(site, facts.device), author, options, () => {
    markWithdrawn(ledger, id, author.nowMs);
    audit(ledger, author, { action: "remeter.withdrawn", subject: facts.device, reason, before: facts });
  });
  return { ...result, id };
}

function deviceNamed({ ledger }: Site, device: string): number {
  const deviceId = findDevice(ledger, device);
  if (deviceId !== undefined) return deviceId;
  throw new Failure(
    { cause: `no device named ${quote(device)} has been read`, remedy: "See the devices with `linemeter status`" },
    "missing",
  );
}

/** `record` changes the facts. It and the queueing of the ports are one transaction, so a kill leaves nothing half done. */
async function meterAfter(
  site: Site,
  { device, ports: glob, fromMs }: Pick<RemeterRequest, "device" | "ports" | "fromMs">,
  deviceId: number,
  { nowMs }: Author,
  { dryRun = false, onProgress }: RemeterOptions,
  record: () => void,
): Promise<Omit<RemeterResult, "id">> {
  const { ledger, zone } = site;
  const names = portsMatching(ledger, deviceId, glob);
  if (names.length === 0) {
    const remedy = "Give a port's name, or a glob such as 'adsl 0/1/*'";
    throw new Failure(
      { place: "port", cause: `no port of ${quote(device)} matches ${quote(glob)}`, remedy },
      "missing",
    );
  }
  // Whatever already waits must not be shown as this change's effect.
  await catchUp(site);
  const ids = new Map([...metersOf(ledger, device).values()].map(({ name, id }) => [name, id]));
  let [earliestMs, keptFromDay] = [nowMs, Number.NEGATIVE_INFINITY];
  for (const portId of names.flatMap((name) => ids.get(name) ?? [])) {
    const startMs = Math.max(fromMs, portRecord(ledger, portId).firstSeenMs);
    const firstDay = firstWholeDay(site, portId);
    earliestMs = Math.min(earliestMs, startMs);
    if (firstDay > dayNumberAt(startMs, zone)) keptFromDay = Math.max(keptFromDay, firstDay);
  }

  const figuresOf = figuresFrom(site, earliestMs, nowMs);
  const groups = portGroups(site, device, names);
  const queue = (ports: string[]) => {
    // The reading at `fromMs` itself ends a step that lies before it.
    for (const port of ports) queuePort(ledger, ids.get(port) ?? 0, fromMs + 1);
  };
  const changes: LineChange[] = [];
  if (dryRun) {
    const [waiting, pause] = [groups.toReversed(), pauseBetweenSlices(site)];
    while (waiting.length > 0) {
      ledger.tryOut(() => {
        record();
        const stopAt = performance.now() + SLICE_MS;
        for (
          let batch = waiting.splice(-4);
          batch.length > 0;
          batch = performance.now() < stopAt ? waiting.splice(-4) : []
        ) {
          const [ports, lines] = [
            batch.flatMap((group) => group.ports),
            batch.flatMap((group) => group.lines).reverse(),
          ];
          const before = lines.flatMap(figuresOf);
          queue(ports);
          meterQueuedPorts(site, device, ports);
          changes.push(...changesBetween(before, lines.flatMap(figuresOf)));
        }
      });
      onProgress?.(groups.length - waiting.length, groups.length);
      await pause();
    }
  } else {
    const lines = groups.flatMap((group) => group.lines);
    const before: LineFigures[] = lines.flatMap(figuresOf);
    ledger.write(() => {
      record();
      queue(names);
      noteBulkChange(ledger);
    });
    await catchUp(site, { onProgress });
    ledger.write(() => noteBulkChange(ledger));
    changes.push(...changesBetween(before, lines.flatMap(figuresOf)));
  }
  return {
    dryRun,
    ports: names.length,
    changes,
    prunedBefore: Number.isFinite(keptFromDay) ? dayFromNumber(keptFromDay) : null,
  };
}

/** Groups the sold ports so that each line's ports are in one group, because overage depends on all of them together. */
function portGroups({ ledger }: Site, device: string, names: string[]): { ports: string[]; lines: string[] }[] {
  const groupOf = new Map(names.map((name) => [name, { ports: [name], lines: [] as string[] }]));
  const firstPortOf = new Map<string, string>();
  for (const { line, port } of assignmentsOn(ledger, device)) {
    const group = groupOf.get(port);
    if (!group) continue;
    const other = groupOf.get(firstPortOf.get(line) ?? "");
    if (!other) {
      firstPortOf.set(line, port);
      group.lines.push(line);
    } else if (other !== group) {
      other.ports.push(...group.ports);
      other.lines.push(...group.lines);
      for (const name of group.ports) groupOf.set(name, other);
    }
  }
  return [...new Set(groupOf.values())].filter(({ lines }) => lines.length > 0);
}
