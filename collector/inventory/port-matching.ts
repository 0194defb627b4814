// Confirms and withdraws port patterns. A line is stored under its device's own names for its ports.
import { Failure, quote } from "../../common/failure.ts";
import { type Author, audit } from "../ledger/audit.ts";
import type { Ledger } from "../ledger/ledger.ts";
import {
  addWrittenPort,
  allPatterns,
  deletePattern,
  patternsOn,
  putPattern,
  writtenPorts,
} from "../ledger/port-patterns.ts";
import { metersOf } from "../ledger/ports.ts";
import { lineIdsOnDevice } from "../ledger/standings.ts";
import { remembered } from "../rules/calendar.ts";
import { type Line, type PortName, portsOf } from "../rules/facts.ts";
import { checkPattern, ownNameChanged, type PortPattern, translatorOfAll } from "../rules/port-patterns.ts";
import type { Site } from "../site/site.ts";
import { save } from "./entry-store.ts";
import { clashesOf, lineNamed, lineStore } from "./lines.ts";

const MAX_CLASHES_LISTED = 20;

export type ConfirmedPattern = PortPattern & { devices: string[] };

export interface Rematched {
  /** The lines whose ports were changed. */
  lines: string[];
  /** How many of them are now on a port that has never been read. */
  unread: number;
}

function withPorts(line: Line, nameOf: (port: PortName) => string): Line {
  const renamed = <Port extends PortName>(each: Port) => ({ ...each, port: nameOf(each) });
  const spans = line.spans.map((span) => ({
    ...renamed(span),
    ...(span.bonded && { bonded: span.bonded.map(renamed) }),
  }));
  return { ...line, spans };
}

/** Returns a function that gives a file's line its devices' names for its ports, and lists the names that it replaced. */
export function portMatcher(ledger: Ledger): (line: Line) => { line: Line; written: PortName[] } {
  const translatorOn = remembered((device: string) => translatorOfAll(patternsOn(ledger, device)));
  const nameOf = ({ device, port }: PortName) => translatorOn(device)(port);
  return (line) => {
    const written = line.spans.flatMap(portsOf).filter((each) => nameOf(each) !== each.port);
    return { line: written.length > 0 ? withPorts(line, nameOf) : line, written };
  };
}

/** The billing system's name for a line's port, which is what a pattern must fit. */
export function writtenName(
  ledger: Ledger,
  { line, device, port }: PortName & { line: string },
  translate = translatorOfAll(patternsOn(ledger, device)),
): string {
  return writtenPorts(ledger, line, device).find((written) => translate(written) === port) ?? port;
}

export function confirmedPatterns({ ledger }: Site): ConfirmedPattern[] {
  const patterns: ConfirmedPattern[] = [];
  for (const { from, to, device } of allPatterns(ledger)) {
    const last = patterns.at(-1);
    if (last?.from === from && last.to === to) last.devices.push(device);
    else patterns.push({ from, to, devices: [device] });
  }
  return patterns;
}

/** Applies a pattern to the devices' lines, on all their days, and keeps it for later imports. */
export function confirmPattern(site: Site, { from, to, devices }: ConfirmedPattern, author: Author): Rematched {
  const { ledger } = site;
  checkPattern({ from, to });
  const reason = `ports matched by ${from} to ${to}`;
  return changePatterns(site, devices, author, reason, (device) => {
    const ports = metersOf(ledger, device);
    if (ports.size === 0) {
      const remedy = "Check its id, or wait for its first poll";
      throw new Failure({ cause: `no port of ${quote(device)} has been read`, remedy }, "missing");
    }
    const own = ownNameChanged({ from, to }, ports.keys());
    if (own !== undefined) {
      const cause = `${quote(device)} has a port ${quote(own)} of its own, which this pattern would rename`;
      throw new Failure({ cause, remedy: "Write a narrower pattern, or correct the ports in the billing system" });
    }
    const before = patternsOn(ledger, device).find((each) => each.from === from);
    if (before?.to === to) return;
    putPattern(ledger, device, { from, to });
    audit(ledger, author, { action: "pattern.confirmed", subject: device, before, after: { device, from, to } });
  });
}

/** Gives lines back the names that the pattern replaced. Without `devices`, it is withdrawn from all that have it. */
export function withdrawPattern(
  site: Site,
  { from, devices, reason }: { from: string; devices?: string[]; reason: string },
  author: Author,
): Rematched {
  const { ledger } = site;
  const stored = allPatterns(ledger).filter((each) => each.from === from);
  const lacking = devices?.find((name) => !stored.some(({ device }) => device === name));
  if (stored.length === 0 || lacking !== undefined) {
    const cause = `there is no pattern ${quote(from)}${lacking === undefined ? "" : ` on ${quote(lacking)}`}`;
    throw new Failure({ cause, remedy: "See the patterns with `linemeter match confirmed`" }, "missing");
  }
  return changePatterns(site, devices ?? stored.map(({ device }) => device), author, reason, (device) => {
    deletePattern(ledger, device, from);
    const before = stored.find((each) => each.device === device);
    audit(ledger, author, { action: "pattern.withdrawn", subject: device, reason, before });
  });
}

/** Makes `change` to each device's patterns, and moves the lines whose written ports then mean other ports. */
function changePatterns(
  site: Site,
  devices: string[],
  author: Author,
  reason: string,
  change: (device: string) => void,
): Rematched {
  const { ledger } = site;
  return ledger.write(() => {
    const [moved, unread] = [new Set<string>(), new Set<string>()];
    for (const device of new Set(devices)) {
      const before = translatorOfAll(patternsOn(ledger, device));
      change(device);
      const [after, known] = [translatorOfAll(patternsOn(ledger, device)), metersOf(ledger, device)];
      for (const id of lineIdsOnDevice(ledger, device)) {
        const line = withPorts(lineNamed(site, id), (each) => {
          const written = writtenName(ledger, { ...each, line: id }, before);
          const port = each.device === device ? after(written) : each.port;
          if (port === each.port) return port;
          addWrittenPort(ledger, id, { device, port: written });
          moved.add(id);
          if (!known.has(port)) unread.add(id);
          return port;
        });
        save(site, lineStore, line, author, reason);
      }
    }
    // Clashes are looked for last, because correcting a pattern that was off by one moves each line onto its neighbour's port.
    const clashes = [...moved].flatMap((id) => clashesOf(site, lineNamed(site, id)));
    if (clashes.length > 0) throw new Failure(clashes.slice(0, MAX_CLASHES_LISTED), "conflict");
    return { lines: [...moved], unread: unread.size };
  });
}
