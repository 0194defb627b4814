// The throughput of any port, sold or not, and the lines that load it most. It mixes ISPs, so it is only for staff.
import { Failure, quote } from "../../common/failure.ts";
import { groupDigits } from "../../common/units.ts";
import type { Days } from "../ledger/line-days.ts";
import { findDevice, type PortName, portNames, portsMatching } from "../ledger/ports.ts";
import { type LineOnPort, usageByLine } from "../ledger/usage.ts";
import { cardOf } from "../metering/incident-grouping.ts";
import { portOnDays } from "../readings/port-assignments.ts";
import { graphDays } from "../readings/series/days.ts";
import { portsHistory } from "../readings/series/history.ts";
import type { SeriesSite } from "../readings/series/lag.ts";
import { type Gap, type Rates, summarize, type Throughput } from "../readings/series/throughput.ts";
import { addDays, type Day, dayAt } from "../rules/calendar.ts";
import type { Carries } from "../rules/carried.ts";
import { pauseBetweenSlices } from "../site/pause.ts";

const DEFAULT_DAYS = 7;
const LINES_LISTED = 20;
/** An XGS-PON has at most this many ONTs. */
const MAX_PORTS_ADDED = 256;

export interface PortTraffic extends Days, Throughput<Rates> {
  carries: Carries;
  /** How many ports were added up, for a card or PON that has no counters of its own. */
  portsAdded: number | null;
  /** The busiest first, each with its share of the bytes of all the lines that the port carries. */
  lines: (LineOnPort & { percent: number })[];
  lineCount: number;
}

export async function portTraffic(
  site: SeriesSite,
  { device, port, from, to }: PortName & { from?: Day; to?: Day },
  nowMs: number,
): Promise<PortTraffic> {
  const { ledger } = site;
  const last = to ?? dayAt(nowMs, site.zone);
  const days = graphDays(from ?? addDays(last, 1 - DEFAULT_DAYS), last);
  const deviceId = findDevice(ledger, device);
  const ports = deviceId === undefined ? [] : [...portNames(ledger, deviceId).values()];
  const [isRead, onCard] = [ports.includes(port), ports.filter((each) => each !== port && cardOf(each) === port)];
  if (deviceId === undefined || (!isRead && onCard.length === 0)) {
    const cause = `no port ${quote(port)} has been read on ${quote(device)}`;
    throw new Failure({ cause, remedy: "Check both names with `linemeter discover`" }, "missing");
  }
  if (!isRead && onCard.length > MAX_PORTS_ADDED) {
    const cause = `${quote(port)} has ${groupDigits(onCard.length)} ports, and at most ${MAX_PORTS_ADDED} can be added up`;
    throw new Failure({ cause, remedy: "Graph the uplink that carries them" });
  }

  const uplinks = site.settings.uplinks.filter((uplink) => uplink.device === device && uplink.port === port);
  const onDevice = usageByLine(ledger, device, days);
  const linesOn = (names: string[]) => {
    const wanted = new Set(names);
    return onDevice.filter((usage) => wanted.has(usage.port));
  };
  const carried = (): [Carries, LineOnPort[]] => {
    if (uplinks.length > 0)
      return ["uplink", linesOn(uplinks.flatMap(({ carries }) => portsMatching(ledger, deviceId, carries)))];
    const own = linesOn([port]);
    if (own.length > 0) return ["own", own];
    return onCard.length > 0 ? ["card", linesOn(onCard)] : ["device", onDevice];
  };
  const [carries, lines] = carried();

  const { sums, gaps } = await addedUp(site, device, isRead ? [port] : onCard, days);
  // What an uplink sends is its subscribers' upstream traffic.
  const steps =
    carries === "uplink" ? sums.map((step) => ({ ...step, downBps: step.upBps, upBps: step.downBps })) : sums;
  return {
    ...days,
    carries,
    portsAdded: isRead ? null : onCard.length,
    ...summarize(steps, gaps),
    lines: busiest(lines),
    lineCount: lines.length,
  };
}

/** Reads one port at a time, since a month of a whole PON at once would hold up the collector for seconds. */
async function addedUp(site: SeriesSite, device: string, ports: string[], days: Days) {
  const sums = new Map<number, Rates>();
  const gaps: Gap[] = [];
  for (const port of ports) {
    const history = await portsHistory(site, [portOnDays(site, { device, port, ...days })]);
    gaps.push(...history.missing);
    for (const { timeMs, downBps, upBps } of history.steps) {
      const sum = sums.get(timeMs) ?? { downBps: 0, upBps: 0 };
      sums.set(timeMs, { timeMs, downBps: sum.downBps + downBps, upBps: sum.upBps + upBps });
    }
    await pauseBetweenSlices(site);
  }
  return { sums: [...sums.values()], gaps };
}

function busiest(lines: LineOnPort[]): PortTraffic["lines"] {
  const bytesOf = ({ down, up }: LineOnPort) => down + up;
  const total = lines.reduce((sum, line) => sum + bytesOf(line), 0n);
  return lines
    .toSorted((a, b) => Number(bytesOf(b) - bytesOf(a)))
    .slice(0, LINES_LISTED)
    .map((line) => ({ ...line, percent: total > 0n ? Number((bytesOf(line) * 1000n) / total) / 10 : 0 }));
}
