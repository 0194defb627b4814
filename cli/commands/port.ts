import type { Command } from "commander";
import { readField } from "../../collector/imports/typed.ts";
import { day } from "../../collector/imports/values/dates.ts";
import { formatLocalTime } from "../../collector/rules/calendar.ts";
import { CARRIED_LINES } from "../../collector/rules/carried.ts";
import { type PortTraffic, portTraffic } from "../../collector/usage/port-traffic.ts";
import { formatSize, formatSpeed } from "../../common/units.ts";
import { timeColumn } from "../entries.ts";
import { type Column, type Format, formatOption, printListing, say, speedColumn } from "../output.ts";
import { withUsage } from "../site.ts";

type Load = PortTraffic["lines"][number];
type Step = PortTraffic["steps"][number];

interface Options {
  from?: string;
  to?: string;
  rates?: boolean;
  format: Format;
}

const LINE_COLUMNS: Column<Load>[] = [
  ...(["line", "isp", "port"] as const).map((name): Column<Load> => ({ name, value: (row) => row[name] })),
  ...(["down", "up"] as const).map(
    (direction): Column<Load> => ({
      name: `${direction}_bytes`,
      heading: direction,
      value: (row) => row[direction],
      shown: (row) => formatSize(row[direction]),
      right: true,
    }),
  ),
  { name: "percent", heading: "share", value: (row) => row.percent, shown: (row) => `${row.percent}%`, right: true },
];

const rateColumns = (zone: string): Column<Step>[] => [
  timeColumn("time", zone, (step) => step.timeMs),
  speedColumn("down", (step) => step.downBps),
  speedColumn("up", (step) => step.upBps),
];

const roundedSpeed = (bps: number) => formatSpeed(Number(bps.toPrecision(3)));

function sayRates({ steps, ...traffic }: PortTraffic, zone: string): void {
  if (steps.length === 0 && traffic.missing.length === 0) say("  It was not read twice on these days.");
  for (const direction of ["down", "up"] as const) {
    const [peak] = steps.toSorted((a, b) => b[`${direction}Bps`] - a[`${direction}Bps`]);
    if (!peak) continue;
    const [highest, usualBps] = [roundedSpeed(peak[`${direction}Bps`]), traffic[`${direction}95thBps`]];
    const usual = usualBps === null ? "" : `95th percentile ${roundedSpeed(usualBps)}, `;
    say(`  ${direction}: ${usual}peak ${highest} at ${formatLocalTime(peak.timeMs, zone)}`);
  }
}

export function define(command: Command): void {
  command
    .description("show any port's throughput, and the lines that load it most")
    .argument("<device>")
    .argument("<port>", "a port, or a card or PON: its ports' name without the last number")
    .option("--from <date>", "the first day (default: six days before the last)")
    .option("--to <date>", "the last day (default: today)")
    .option("--rates", "list the five-minute averages instead of the lines")
    .addOption(formatOption())
    .action((device: string, port: string, { rates, format, ...typed }: Options) =>
      withUsage(command, async (site) => {
        const [from, to] = (["from", "to"] as const).map((name) => readField(site, name, typed[name], day));
        const traffic = await portTraffic(site, { device, port, from, to }, Date.now());
        for (const { fromMs, toMs } of traffic.missing) {
          const [since, until] = [fromMs, toMs].map((timeMs) => formatLocalTime(timeMs, site.zone));
          say(`The readings from ${since} to ${until} are no longer kept, so the rates leave that time out.`);
        }
        if (rates) return printListing(format, rateColumns(site.zone), traffic.steps);
        const added = traffic.portsAdded === null ? "" : `, as the sum of ${traffic.portsAdded} ports`;
        say(`${port} on ${device}, from ${traffic.first} through ${traffic.last}${added}:`);
        sayRates(traffic, site.zone);
        say(CARRIED_LINES[traffic.carries]);
        return printListing(format, LINE_COLUMNS, traffic.lines);
      }),
    );
}
