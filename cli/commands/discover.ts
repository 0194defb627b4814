import { writeFileSync } from "node:fs";
import { type Command, Option } from "commander";
import { portsNotForSale, type Use } from "../../agent/polling/for-sale.ts";
import { type FoundPort, findDevice, probeDevice } from "../../agent/polling/probe.ts";
import { recordDevice } from "../../agent/polling/recording.ts";
import { unmeteredReason } from "../../agent/polling/summary.ts";
import { counted, listed } from "../../collector/rules/wording.ts";
import { csvRows } from "../../common/csv.ts";
import { codeOf, Failure, reasonOf } from "../../common/failure.ts";
import { groupDigits } from "../../common/units.ts";
import { day, id, speed } from "../../config/fields.ts";
import { CIRCUIT_COLUMNS, type FoundCircuit, findCircuits } from "../circuits.ts";
import { discoverAll, discoverySections, showDiscoveries, uplinksOf } from "../devices/discovering.ts";
import { type Column, type Format, formatOption, printListing, say, speedColumn } from "../output.ts";

import { readSettings, settingsFile } from "../settings.ts";

interface Options {
  format: Format;
  all?: boolean;
  lines?: string;
  everyPort?: boolean;
  isp?: string;
  down?: string;
  up?: string;
  start?: string;
  walk?: string;
}

const LINE_FIELDS = { isp: id, down: speed, up: speed, start: day };

function octets(name: string, value: (port: FoundPort) => bigint | null): Column<FoundPort> {
  return { name, value, shown: (port) => groupDigits(value(port) ?? ""), right: true };
}

const COLUMNS: Column<FoundPort>[] = [
  { name: "port", value: ({ port }) => port },
  { name: "index", value: ({ index }) => index },
  { name: "status", value: ({ status }) => status },
  { name: "bits", value: ({ bits }) => bits, right: true },
  octets("down_octets", ({ downOctets }) => downOctets),
  octets("up_octets", ({ upOctets }) => upOctets),
  speedColumn("speed", ({ speedBps }) => speedBps),
  speedColumn("down_sync", ({ downSyncBps }) => downSyncBps),
  speedColumn("up_sync", ({ upSyncBps }) => upSyncBps),
];

/** Most devices have nothing in these, so a table shows them only if they hold something. */
const RARE_COLUMNS: Column<FoundPort>[] = [
  { name: "unmetered", value: unmeteredReason },
  { name: "serial", value: ({ serial }) => serial },
  { name: "former_port", value: ({ formerName, bits }) => (bits === null ? null : formerName) },
];

export function define(command: Command): void {
  command
    .description("list a device's ports, or a RADIUS source's circuits")
    .argument("[device]", "the id of a device or RADIUS source")
    .addOption(new Option("--all", "sum up every device in the settings instead").conflicts(["lines", "walk"]))
    .addOption(formatOption())
    .option("--lines <file>", "also write a starter lines file, with a row for each port that may be sold")
    .option("--every-port", "give uplinks, loopbacks and the like a row in that file too")
    .option("--isp <id>", "the ISP for each row of that file")
    .option("--down <speed>", "the ordered downstream speed for each row, as in '10 Mbps'")
    .option("--up <speed>", "the ordered upstream speed for each row")
    .option("--start <date>", "the first day of service for each row, as in 2026-03-01")
    .option("--walk <file>", "also save a walk, with private text masked, for a bug report")
    .action(async (name: string | undefined, options: Options) => {
      checkLineOptions(options);
      if ((name === undefined) !== Boolean(options.all)) {
        throw new Failure({ cause: "this needs either a device or --all", remedy: "Give one of them" });
      }
      if (name === undefined) return showDiscoveries(options.format, await discoverAll(settingsFile(command)));
      const settings = readSettings(settingsFile(command), discoverySections);
      const isPolled = settings.devices.some(({ id }) => id === name);
      const circuits = isPolled ? undefined : await findCircuits(settings.file, name, Date.now());
      if (circuits) return showCircuits(name, circuits, options);
      const device = findDevice(settings, name);
      // Save the walk first: it is needed most when the probe below fails to read any port.
      if (options.walk) {
        const { lines, fault } = await recordDevice(settings, device);
        writeNew(options.walk, `${lines.join("\n")}\n`);
        say(`Saved ${groupDigits(lines.length)} values in ${options.walk}${fault ? `, not all: ${fault}` : ""}.`);
      }
      const { description, profiles, ports, warnings, summary } = await probeDevice(settings, device);
      const rare = RARE_COLUMNS.filter(({ value }) => options.format !== "table" || ports.some((port) => value(port)));
      await printListing(options.format, [...COLUMNS, ...rare], ports);
      const used = profiles.map((profile) => profile.name).join(", ");
      say(`${device.id}: ${description.slice(0, 80) || "no description"}. Ports: ${ports.length}. Profiles: ${used}.`);
      for (const warning of [...warnings, ...summary]) say(warning);
      const counting = ports.filter(({ downOctets, upOctets }) => downOctets !== null || upOctets !== null);
      const uses = portsNotForSale(options.lines && !options.everyPort ? ports : [], uplinksOf(settings, device.id));
      writeLines(
        device.id,
        counting.filter((port) => !uses.has(port)),
        options,
      );
      sayLeftOut(counting, uses);
    });
}

function sayLeftOut(ports: FoundPort[], uses: Map<FoundPort, Use>): void {
  for (const use of new Set(ports.flatMap((port) => uses.get(port) ?? []))) {
    const names = ports.filter((port) => uses.get(port) === use).map(({ port }) => port);
    say(`Left out ${counted(names.length, use)}: ${listed(names)}. If any is sold, use --every-port.`);
  }
}

async function showCircuits(source: string, circuits: FoundCircuit[], options: Options): Promise<void> {
  if (options.walk)
    throw new Failure({ place: "--walk", cause: "a RADIUS source has no walk", remedy: "Leave it out" });
  await printListing(options.format, CIRCUIT_COLUMNS, circuits);
  const unsold = circuits.filter(({ sold }) => !sold);
  say(
    `${source}: RADIUS accounting. Circuits: ${groupDigits(circuits.length)}, of which ${groupDigits(unsold.length)} have no line here.`,
  );
  if (circuits.length === 0)
    say("A circuit appears with its first record. Let linemeter run for one interim interval.");
  else writeLines(source, unsold, options);
}

function writeLines(device: string, ports: { port: string }[], options: Options): void {
  if (!options.lines) return;
  writeNew(options.lines, starterLines(device, ports, options));
  say(`Wrote ${options.lines}. Delete the ports that are not sold, fill in the rest, and import it as lines.`);
  say("Give each line the day on which its service really began: that period bills its installation.");
}

function checkLineOptions(options: Options): void {
  for (const key of ["isp", "down", "up", "start"] as const) {
    if (options[key] === undefined) continue;
    const place = `--${key}`;
    if (!options.lines) throw new Failure({ place, cause: "this fills in a lines file", remedy: "Add --lines FILE" });
    const [issue] = LINE_FIELDS[key].safeParse(options[key]).error?.issues ?? [];
    if (issue?.code === "custom") throw new Failure({ place, cause: issue.message, remedy: issue.params?.remedy });
  }
}

/**
 * Builds the starter lines file. Ordered speeds stay blank unless given as options: transfer limits are calculated from
 * them, and a port's sync rate does not show what was ordered.
 */
function starterLines(
  device: string,
  ports: { port: string }[],
  { isp = "", down = "", up = "", start = "" }: Options,
) {
  return csvRows([
    ["line", "isp", "device", "port", "down", "up", "start"],
    ...ports.map(({ port }) => [suggestedId(device, port), isp, device, port, down, up, start]),
  ]);
}

/** Line ids are typed in commands, so replace every character that a shell would need quoted. */
function suggestedId(device: string, port: string): string {
  return `${device} ${port}`.replace(/[^\p{L}\p{N}_./:]+/gu, "-");
}

function writeNew(file: string, content: string): void {
  try {
    writeFileSync(file, content, { flag: "wx" });
  } catch (error) {
    const exists = codeOf(error) === "EEXIST";
    const [cause, remedy] = exists
      ? ["the file exists, and is left as it is", "Name another file, or delete it first"]
      : [reasonOf(error), "Check that its folder exists, and that this user may write there"];
    throw new Failure({ place: file, cause, remedy });
  }
}
