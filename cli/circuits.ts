// The circuits that a RADIUS source has seen, for `discover`.
import { recordsInFolder } from "../agent/radius/check.ts";
import { radiusSectionsWithoutSecrets, type Source } from "../agent/radius/settings.ts";
import { findSource } from "../collector/ledger/radius-sources.ts";
import { circuitsOf, isInSession } from "../collector/ledger/session-meters.ts";
import { portsSoldFrom } from "../collector/ledger/sold-ports.ts";
import { dayAt, remembered } from "../collector/rules/calendar.ts";
import { siteSections } from "../collector/site/settings.ts";
import type { Site } from "../collector/site/site.ts";
import { counterparts } from "../collector/usage/second-source.ts";
import { Failure, quote } from "../common/failure.ts";
import { pathFrom } from "../config/settings.ts";
import { type Column, printable, say } from "./output.ts";
import { isForCollector } from "./roles.ts";
import { readSettings } from "./settings.ts";
import { withSiteOn } from "./site.ts";

export interface FoundCircuit {
  port: string;
  firstMs: number;
  lastMs: number;
  inSession: boolean;
  /** A line has it, or has the polled port that it is compared with. Null where there is no ledger to ask. */
  sold: boolean | null;
}

const MAX_FAULTS_SHOWN = 10;

export const CIRCUIT_COLUMNS: Column<FoundCircuit>[] = [
  { name: "port", value: ({ port }) => port },
  { name: "session", value: ({ inSession }) => (inSession ? "open" : "none") },
  { name: "first_record", value: ({ firstMs }) => new Date(firstMs).toISOString() },
  { name: "last_record", value: ({ lastMs }) => new Date(lastMs).toISOString() },
  { name: "sold", value: ({ sold }) => (sold === null ? null : sold ? "yes" : "no") },
];

function soldTest(site: Site, device: string, nowMs: number): (port: string) => boolean {
  const [counterpartOf, today] = [counterparts(site), dayAt(nowMs, site.zone)];
  const sold = remembered((name: string) => portsSoldFrom(site.ledger, name, today));
  return (port) => {
    const other = counterpartOf({ device, port });
    return sold(device).has(port) || (other !== undefined && sold(other.device).has(other.port));
  };
}

async function inFolder(file: string, source: Pick<Source, "port">, folder: string): Promise<FoundCircuit[]> {
  const found = new Map<string, FoundCircuit>();
  let faults = 0;
  const note = (_: string, place: string) => faults++ < MAX_FAULTS_SHOWN && say(printable(`Passed over ${place}.`));
  for await (const records of recordsInFolder(pathFrom({ file }, folder), source, note)) {
    for (const { port, timeMs, kind } of records.filter(({ port }) => port !== "")) {
      const circuit = found.get(port) ?? { port, firstMs: timeMs, lastMs: 0, inSession: false, sold: null };
      if (timeMs >= circuit.lastMs) Object.assign(circuit, { lastMs: timeMs, inSession: kind !== "stop" });
      found.set(port, { ...circuit, firstMs: Math.min(circuit.firstMs, timeMs) });
    }
  }
  return [...found.values()].sort((a, b) => a.port.localeCompare(b.port));
}

/** They come from the ledger, or from the detail files if it has none yet. Undefined if `name` is no RADIUS source. */
export async function findCircuits(file: string, name: string, nowMs: number): Promise<FoundCircuit[] | undefined> {
  const local = readSettings(file, radiusSectionsWithoutSecrets).radius.find(({ id }) => id === name);
  const fromFiles = async () => (local?.detail === undefined ? undefined : inFolder(file, local, local.detail));
  if (!isForCollector(file)) {
    if (!local || local.detail !== undefined) return fromFiles();
    const cause = `the circuits of ${quote(name)} are kept in the collector's ledger`;
    throw new Failure({ place: file, cause, remedy: "Run this command on the collector" });
  }
  return withSiteOn(
    readSettings(file, siteSections),
    async (site) => {
      const source = findSource(site.ledger, name);
      if (!source && !local) return undefined;
      const isSold = soldTest(site, name, nowMs);
      const circuits = source?.lastMs
        ? circuitsOf(site.ledger, source.deviceId).map((circuit) => {
            const { name: port, firstMs, lastMs } = circuit;
            return { port, firstMs, lastMs, inSession: isInSession(circuit, source, nowMs) };
          })
        : ((await fromFiles()) ?? []);
      return circuits.map((circuit) => ({ ...circuit, sold: isSold(circuit.port) }));
    },
    "stand in",
  );
}
