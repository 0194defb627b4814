import { type Command, Option } from "commander";
import { ispBilledIn } from "../../collector/billing/frozen-terms.ts";
import { lineNamed } from "../../collector/inventory/lines.ts";
import { findLineFacts } from "../../collector/ledger/inventory.ts";
import { usageReaders } from "../../collector/ledger/usage-reader.ts";
import { DIRECTIONS, type Direction } from "../../collector/rules/facts.ts";
import { LEVELS, type Level } from "../../collector/rules/levels.ts";
import { parsePeriodName } from "../../collector/rules/periods.ts";
import { centsText } from "../../collector/rules/record.ts";
import { periodOrCurrent } from "../../collector/site/isps.ts";
import { ispNamed, type Site } from "../../collector/site/site.ts";
import { type Standing, standingOf, standingsOf } from "../../collector/usage/standing.ts";
import { Figure } from "../../common/csv.ts";
import { formatMoney, formatSize } from "../../common/units.ts";
import { type Column, type Format, formatOption, printListing } from "../output.ts";
import { withUsage } from "../site.ts";

interface Options {
  period?: string;
  isp?: string;
  level?: Level;
  format: Format;
}

const size = (bytes: bigint | null) => (bytes === null ? "-" : formatSize(bytes));
const percent = (figure: number | null) => (figure === null ? "-" : `${figure.toFixed(1)}%`);
const overage = ({ down, up }: Standing) => (up.overage.isZero() ? down.overage : down.overage.plus(up.overage));

function columnsOf(direction: Direction): Column<Standing>[] {
  const bytes = (
    name: string,
    heading: string | false,
    field: "usedBytes" | "limitBytes" | "projectedBytes",
  ): Column<Standing> => ({
    name: `${direction}_${name}_bytes`,
    heading,
    value: (row) => row[direction][field],
    shown: (row) =>
      row.summed && direction === "up" && field === "limitBytes" ? "shared" : size(row[direction][field]),
    right: true,
  });
  return [
    bytes("used", direction, "usedBytes"),
    bytes("limit", "limit", "limitBytes"),
    {
      name: `${direction}_percent`,
      heading: "used",
      value: (row) => row[direction].percent,
      shown: (row) => percent(row[direction].percent),
      right: true,
    },
    bytes("projected", false, "projectedBytes"),
  ];
}

const COLUMNS: Column<Standing>[] = [
  { name: "period", value: (row) => row.period.name },
  { name: "isp", value: (row) => row.isp },
  { name: "line", value: (row) => row.line },
  { name: "device", value: (row) => row.span.device, heading: false },
  { name: "port", value: (row) => row.span.port, heading: false },
  ...DIRECTIONS.flatMap(columnsOf),
  {
    name: "metered_percent",
    heading: "metered",
    value: (row) => row.meteredPercent,
    shown: (row) => percent(row.meteredPercent),
    right: true,
  },
  {
    name: "overage",
    value: (row) => new Figure(centsText(overage(row))),
    shown: (row) => (overage(row).isZero() ? "" : formatMoney(overage(row))),
    right: true,
  },
  { name: "level", value: (row) => row.level },
  ...DIRECTIONS.map(
    (direction): Column<Standing> => ({
      name: `${direction}_proved_bytes`,
      heading: false,
      value: (row) => row[direction].provedBytes,
    }),
  ),
  { name: "summed", heading: false, value: (row) => row.summed },
];

/** Checks every name before the first row, so that a mistake prints nothing. */
function standings(site: Site, lineId: string | undefined, options: Options): Iterable<Standing> {
  const nowMs = Date.now();
  const name = options.period === undefined ? undefined : parsePeriodName(options.period);
  const facts = lineId === undefined ? undefined : findLineFacts(site.ledger, lineNamed(site, lineId).id);
  const only = options.isp ?? facts?.line.isp;
  const isps = (only === undefined ? [...site.isps.values()] : [ispNamed(site, only)])
    .filter(({ id }) => !facts || facts.line.isp === id)
    .map((isp) => (name === undefined ? isp : ispBilledIn(site, isp.id, name)));
  const worst = LEVELS.indexOf(options.level ?? "ok");
  const readerOf = usageReaders(site.ledger);
  return (function* () {
    for (const isp of isps) {
      const period = periodOrCurrent(site, isp, name, nowMs);
      const rows = facts
        ? [standingOf(site, isp, period, facts, nowMs)]
        : standingsOf(site, isp, period, nowMs, readerOf(period));
      for (const row of rows) if (row && LEVELS.indexOf(row.level) <= worst) yield row;
    }
  })();
}

export function define(command: Command): void {
  command
    .description("show each line's use against its limits")
    .argument("[line]", "only this line")
    .option("--period <period>", "such as 2026-03 (default: the present one)")
    .option("--isp <id>", "only this ISP's lines")
    .addOption(new Option("--level <level>", "only lines at this level or a worse one").choices(LEVELS))
    .addOption(formatOption())
    .action((line: string | undefined, options: Options) =>
      withUsage(command, (site) =>
        site.ledger.readSlowly(() => printListing(options.format, COLUMNS, standings(site, line, options))),
      ),
    );
}
