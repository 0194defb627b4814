// Proposes patterns for the lines whose ports their devices do not have. Nothing here changes a line.
import { createHash } from "node:crypto";
import { setImmediate as nextTurn } from "node:timers/promises";
import { patternsOn } from "../ledger/port-patterns.ts";
import { linesNeverSeen, metersOf } from "../ledger/ports.ts";
import { portsSoldFrom } from "../ledger/sold-ports.ts";
import { soldDevices } from "../ledger/standings.ts";
import { presentState } from "../metering/state.ts";
import { dayAt } from "../rules/calendar.ts";
import { NO_PORT } from "../rules/facts.ts";
import { type FreePorts, fitOf, type Guess, guessPatterns, scoreOf } from "../rules/port-guesses.ts";
import { type PortPattern, translator, translatorOfAll } from "../rules/port-patterns.ts";
import type { Site } from "../site/site.ts";
import { writtenName } from "./port-matching.ts";

const EXAMPLES = 3;
const ALTERNATIVES = 2;
/** A few subscribers' modems are always off, so a slightly lower count of ports that are up is no evidence. */
const SHARE_UP = 0.8;

interface UnknownPort {
  line: string;
  device: string;
  port: string;
}

export interface Choice extends Guess {
  /** Changes with the pattern and the devices, so that nobody confirms a proposal that they have not seen. */
  id: string;
  devices: string[];
  examples: (UnknownPort & { becomes: string })[];
}

export interface Proposal {
  /** How many lines' ports fit the best pattern's `from`. */
  lines: number;
  /** The best pattern, and then others that fit the same lines. */
  choices: [Choice, ...Choice[]];
  /** The counts do not tell the best pattern from the next. */
  isTied: boolean;
}

export interface Matching {
  proposals: Proposal[];
  /** Lines on ports that no proposal matches. `written` is the name before any confirmed pattern changed it. */
  others: (UnknownPort & { written: string })[];
  /** Devices that have lines but have never been read, so their ports are not known. */
  unreadDevices: string[];
}

interface Device {
  name: string;
  /** Those of its unknown ports that no confirmed pattern has produced. */
  unknown: UnknownPort[];
  free: FreePorts;
}

const keyOf = ({ from, to }: PortPattern) => JSON.stringify([from, to]);
const portsOn = ({ unknown }: Device) => unknown.map(({ port }) => port);

/** The lines that are or will be in service on ports that have never been read, for each device that has any. */
export async function* unknownPorts({ ledger, zone }: Site, nowMs: number): AsyncGenerator<[string, UnknownPort[]]> {
  for (const device of soldDevices(ledger).filter((name) => name !== NO_PORT)) {
    const found = linesNeverSeen(ledger, device, dayAt(nowMs, zone), "9999-12-31");
    if (found.length > 0) yield [device, found.map(({ line, port }) => ({ line, device, port }))];
    await nextTurn();
  }
}

export async function proposeMatches(site: Site, nowMs: number): Promise<Matching> {
  const [frees, unreadDevices] = [new Map<string, FreePorts>(), [] as string[]];
  const rest: Matching["others"] = [];
  const shapes: { device: Device; guesses: Guess[] }[] = [];
  for await (const [name, ports] of unknownPorts(site, nowMs)) {
    const [meters, sold] = [metersOf(site.ledger, name), portsSoldFrom(site.ledger, name, dayAt(nowMs, site.zone))];
    if (meters.size === 0) {
      unreadDevices.push(name);
      continue;
    }
    const unsold = [...meters].filter(([port]) => !sold.has(port));
    const free = new Map(unsold.map(([port, { seen }]) => [port, presentState(seen, nowMs) === "up"]));
    const written = ports.map((each) => ({ ...each, written: writtenName(site.ledger, each) }));
    const device = { name, unknown: ports.filter(({ port }, at) => written[at]?.written === port), free };
    rest.push(...written);
    frees.set(name, free);
    for (const guesses of guessesOn(site, device, [...meters.keys()])) shapes.push({ device, guesses });
  }
  const proposals = gather(shapes).sort((a, b) => b.lines - a.lines);
  const best = proposals.map(({ choices: [choice] }) => ({
    on: new Set(choice.devices),
    translate: translator(choice),
  }));
  const isProposed = ({ device, port }: UnknownPort) =>
    best.some(({ on, translate }) => on.has(device) && frees.get(device)?.has(translate(port) ?? ""));
  return { proposals, others: rest.filter((each) => !isProposed(each)), unreadDevices };
}

/** A line that was typed in under billing's name is offered the confirmed pattern. One line is too little to replace that. */
function guessesOn({ ledger }: Site, device: Device, allPorts: string[]): Guess[][] {
  const [confirmed, names] = [patternsOn(ledger, device.name), portsOn(device)];
  const again = confirmed.map(({ from, to }) => ({ from, to, ...fitOf({ from, to }, names, device.free) }));
  const translate = translatorOfAll(confirmed);
  const fresh = guessPatterns(
    names.filter((name) => translate(name) === name),
    device.free,
    allPorts,
  );
  return [
    ...again.filter(({ matched }) => matched > 0).map((guess) => [guess]),
    ...fresh.map((guesses) => guesses.filter(({ from }) => !confirmed.some((each) => each.from === from))),
  ];
}

/** Where several patterns suit a device, it takes the one that does best on the whole site. */
function gather(shapes: { device: Device; guesses: Guess[] }[]): Proposal[] {
  const totals = new Map<string, number>();
  const totalOf = (guess: Guess) => totals.get(keyOf(guess)) ?? 0;
  for (const guess of shapes.flatMap(({ guesses }) => guesses))
    totals.set(keyOf(guess), totalOf(guess) + scoreOf(guess));
  const groups = new Map<string, { best: Guess; devices: Device[]; rivals: Map<string, Guess> }>();
  for (const { device, guesses } of shapes) {
    const { matched = 0, up = 0 } = guesses[0] ?? {};
    const suitable = guesses.filter((guess) => guess.matched >= matched && guess.up >= up * SHARE_UP - 1);
    const [best] = suitable.sort((a, b) => totalOf(b) - totalOf(a));
    if (!best) continue;
    const group = groups.get(keyOf(best)) ?? { best, devices: [] as Device[], rivals: new Map<string, Guess>() };
    groups.set(keyOf(best), group);
    group.devices.push(device);
    for (const guess of guesses) if (guess !== best) group.rivals.set(keyOf(guess), guess);
  }
  return [...groups.values()].map(({ best, devices, rivals }) => {
    const [first, translate] = [choiceOn(devices, best), translator(best)];
    const others = [...rivals.values()]
      .map((rival) => choiceOn(devices, rival))
      .sort((a, b) => scoreOf(b) - scoreOf(a));
    return {
      lines: devices.flatMap(portsOn).filter((port) => translate(port) !== undefined).length,
      choices: [first, ...others.slice(0, ALTERNATIVES)],
      isTied: others.some((other) => scoreOf(other) >= scoreOf(first)),
    };
  });
}

function choiceOn(on: Device[], { from, to }: PortPattern): Choice {
  const [devices, translate] = [on.map(({ name }) => name), translator({ from, to })];
  const fits = on.map((device) => fitOf({ from, to }, portsOn(device), device.free));
  const matches = on.flatMap(({ unknown, free }) =>
    unknown
      .map((each) => ({ ...each, becomes: translate(each.port) ?? "" }))
      .filter(({ becomes }) => free.has(becomes)),
  );
  const step = Math.ceil(matches.length / EXAMPLES);
  return {
    id: createHash("sha256")
      .update(JSON.stringify([from, to, devices]))
      .digest("hex")
      .slice(0, 8),
    from,
    to,
    devices,
    matched: matches.length,
    up: fits.reduce((sum, { up }) => sum + up, 0),
    examples: matches.filter((_, at) => at % step === 0),
  };
}
