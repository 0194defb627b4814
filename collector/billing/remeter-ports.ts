// Meters a device's ports again after a change to its facts, or only previews that, and finds the lines that change.
import { Failure, quote } from "../../common/failure.ts";
import { assignmentsOn } from "../ledger/inventory.ts";
import { findPort, portRecord, portsMatching } from "../ledger/ports.ts";
import { noteBulkChange } from "../ledger/readings.ts";
import { queuePort } from "../ledger/remeter-queue.ts";
import { type CatchUpOptions, catchUp, meterQueuedPorts, pauseBetweenSlices, SLICE_MS } from "../readings/catch-up.ts";
import { firstWholeDay } from "../readings/replay.ts";
import { type Day, dayFromNumber, dayNumberAt } from "../rules/calendar.ts";
import type { Site } from "../site/site.ts";
import { changesBetween, figuresFrom, type LineChange, type LineFigures } from "./remeter-effect.ts";

export interface RemeterOptions extends Pick<CatchUpOptions, "onProgress"> {
  dryRun?: boolean;
}

export interface Remetered {
  dryRun: boolean;
  ports: number;
  changes: LineChange[];
  /** Retention has deleted some ports' readings from before this day, so their earlier days were left alone. */
  prunedBefore: Day | null;
}

/** Ports together with every line that they have had. */
interface PortGroup {
  ports: string[];
  lines: string[];
}

interface Work {
  site: Site;
  device: string;
  groups: PortGroup[];
  /** Changes the facts. */
  record(): void;
  queue(ports: string[]): void;
  figuresOf(line: string): LineFigures[];
  onProgress: RemeterOptions["onProgress"];
}

/** A preview tries this many groups at a time, because each try loads and saves all of the device's meters. */
const GROUPS_AT_A_TIME = 4;

/** `ports` is a name or a glob, and `record` changes the facts of the readings after `fromMs`. */
export async function meterAfter(
  site: Site,
  { device, ports: glob, fromMs }: { device: string; ports: string; fromMs: number },
  deviceId: number,
  nowMs: number,
  { dryRun = false, onProgress }: RemeterOptions,
  record: () => void,
): Promise<Remetered> {
  const { ledger, zone } = site;
  const ids = new Map(
    portsMatching(ledger, deviceId, glob).map((port) => [port, findPort(ledger, { device, port })?.portId ?? 0]),
  );
  if (ids.size === 0) {
    const cause = `no port of ${quote(device)} matches ${quote(glob)}`;
    throw new Failure(
      { place: "port", cause, remedy: "Give a port's name, or a glob such as 'adsl 0/1/*'" },
      "missing",
    );
  }
  // Whatever already waits must not be shown as this change's effect.
  await catchUp(site);
  let [earliestMs, keptFromDay] = [nowMs, Number.NEGATIVE_INFINITY];
  for (const portId of ids.values()) {
    const startMs = Math.max(fromMs, portRecord(ledger, portId).firstSeenMs);
    const firstDay = firstWholeDay(site, portId);
    earliestMs = Math.min(earliestMs, startMs);
    if (firstDay > dayNumberAt(startMs, zone)) keptFromDay = Math.max(keptFromDay, firstDay);
  }

  const queue = (ports: string[]) => {
    // The reading at `fromMs` itself ends a step that lies before it.
    for (const port of ports) queuePort(ledger, ids.get(port) ?? 0, fromMs + 1);
  };
  const groups = portGroups(site, device, [...ids.keys()]);
  const work = { site, device, groups, record, queue, figuresOf: figuresFrom(site, earliestMs, nowMs), onProgress };
  const changes = await (dryRun ? preview(work) : apply(work));
  return {
    dryRun,
    ports: ids.size,
    changes,
    prunedBefore: Number.isFinite(keptFromDay) ? dayFromNumber(keptFromDay) : null,
  };
}

/** The facts change and the ports are queued in one transaction, so a kill leaves nothing half done. */
async function apply({ site, groups, record, queue, figuresOf, onProgress }: Work): Promise<LineChange[]> {
  const { ledger } = site;
  const lines = groups.flatMap((group) => group.lines);
  const before = lines.flatMap(figuresOf);
  ledger.write(() => {
    record();
    queue(groups.flatMap((group) => group.ports));
    noteBulkChange(ledger);
  });
  await catchUp(site, { onProgress });
  ledger.write(() => noteBulkChange(ledger));
  return changesBetween(before, lines.flatMap(figuresOf));
}

/** Does the same work in short transactions, and undoes each. Ports that never had a line are passed over. */
async function preview({ site, device, groups, record, queue, figuresOf, onProgress }: Work): Promise<LineChange[]> {
  const sold = groups.filter(({ lines }) => lines.length > 0);
  const [waiting, pause] = [[...sold], pauseBetweenSlices(site)];
  const changes: LineChange[] = [];
  while (waiting.length > 0) {
    site.ledger.tryOut(() => {
      record();
      const stopAt = performance.now() + SLICE_MS;
      do {
        const batch = waiting.splice(0, GROUPS_AT_A_TIME);
        const [ports, lines] = [batch.flatMap((group) => group.ports), batch.flatMap((group) => group.lines)];
        const before = lines.flatMap(figuresOf);
        queue(ports);
        meterQueuedPorts(site, device, ports);
        changes.push(...changesBetween(before, lines.flatMap(figuresOf)));
      } while (waiting.length > 0 && performance.now() < stopAt);
    });
    onProgress?.(sold.length - waiting.length, sold.length);
    await pause();
  }
  return changes;
}

/** Each line's ports are put in one group, because its overage depends on all of them together. */
function portGroups({ ledger }: Site, device: string, names: string[]): PortGroup[] {
  const groupOf = new Map(names.map((name): [string, PortGroup] => [name, { ports: [name], lines: [] }]));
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
  return [...new Set(groupOf.values())];
}
