import { type Command, Option } from "commander";
import { lineNamed } from "../../collector/inventory/lines.ts";
import { periodOrCurrent } from "../../collector/site/isps.ts";
import { ispNamed, type Site } from "../../collector/site/site.ts";
import {
  AvailabilitySums,
  availabilities,
  availablePercent,
  type IspAvailability,
  type LineAvailability,
  lineAvailability,
  periodsAsked,
  TIME_KINDS,
  type Times,
} from "../../collector/usage/outages/availability.ts";
import { formatDuration, formatSpeed } from "../../common/units.ts";
import { type Column, type Format, formatOption, printListing } from "../output.ts";
import { withUsage } from "../site.ts";

interface Options {
  period?: string;
  isp?: string;
  by: "line" | "isp";
  slow?: boolean;
  format: Format;
}

const OWNER: Column<{ period: string; isp: string }>[] = [
  { name: "period", value: (row) => row.period },
  { name: "isp", value: (row) => row.isp },
];

const TIMES: Column<{ times: Times }>[] = [
  {
    name: "available_percent",
    heading: "available",
    value: (row) => availablePercent(row.times),
    shown: (row) => availablePercent(row.times)?.toFixed(3).concat("%") ?? "-",
    right: true,
  },
  ...TIME_KINDS.map(
    (kind): Column<{ times: Times }> => ({
      name: `${kind}_seconds`,
      heading: kind,
      value: (row) => Math.round(row.times[kind] / 1000),
      shown: (row) => (row.times[kind] > 0 ? formatDuration(row.times[kind]) : ""),
      right: true,
    }),
  ),
];

function syncColumn(direction: string, bps: (row: LineAvailability) => number | null): Column<LineAvailability> {
  const shown = (figure: number | null) => (figure === null ? "" : formatSpeed(figure));
  return {
    name: `${direction}_sync_bps`,
    heading: `${direction} sync`,
    value: bps,
    shown: (row) => shown(bps(row)),
    right: true,
  };
}

const BY_LINE: Column<LineAvailability>[] = [
  ...OWNER,
  { name: "line", value: (row) => row.line },
  ...TIMES,
  syncColumn("down", (row) => row.downSyncBps),
  syncColumn("up", (row) => row.upSyncBps),
  { name: "slow_sync", value: (row) => row.slowSync },
];

const BY_ISP: Column<IspAvailability>[] = [
  ...OWNER,
  { name: "lines", value: (row) => row.lines, right: true },
  ...TIMES,
  { name: "slow_lines", value: (row) => row.slowLines, right: true },
];

function linesAsked(site: Site, lineId: string | undefined, { period, isp }: Options): Iterable<LineAvailability> {
  const nowMs = Date.now();
  if (lineId !== undefined) {
    const line = lineNamed(site, lineId);
    if (isp !== undefined && ispNamed(site, isp).id !== line.isp) return [];
    return [lineAvailability(site, line, periodOrCurrent(site, ispNamed(site, line.isp), period, nowMs), nowMs)];
  }
  const isps = isp === undefined ? site.isps.values() : [ispNamed(site, isp)];
  return availabilities(site, periodsAsked(site, isps, period, nowMs), nowMs);
}

function* onlySlow(lines: Iterable<LineAvailability>): Generator<LineAvailability> {
  for (const line of lines) if (line.slowSync) yield line;
}

export function define(command: Command): void {
  command
    .description("show how much of the time lines were up, and which sync below their ordered speed")
    .argument("[line]", "only this line")
    .option("--period <period>", "such as 2026-03 (default: the present one)")
    .option("--isp <id>", "only this ISP's lines")
    .addOption(
      new Option("--by <what>", "a row for each line or for each ISP").choices(["line", "isp"]).default("line"),
    )
    .option("--slow", "only lines that now sync below their ordered speed")
    .addOption(formatOption())
    .action((line: string | undefined, options: Options) =>
      withUsage(command, (site) => {
        const asked = linesAsked(site, line, options);
        const lines = options.slow ? onlySlow(asked) : asked;
        return options.by === "isp"
          ? printListing(options.format, BY_ISP, new AvailabilitySums().add(lines).byIsp())
          : printListing(options.format, BY_LINE, lines);
      }),
    );
}
