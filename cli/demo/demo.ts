// Builds and runs a complete site on simulated devices. All of its output comes from the ordinary commands.

import { spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { stringify } from "yaml";
import { metersOf } from "../../collector/ledger/ports.ts";
import { ingestLineHealth } from "../../collector/readings/line-health.ts";
import { dayAt } from "../../collector/rules/calendar.ts";
import { addPeriods, periodNamed } from "../../collector/rules/periods.ts";
import { signInLink } from "../../collector/server/access/links.ts";
import { addUser } from "../../collector/server/access/users.ts";
import { dashboardUrl } from "../../collector/site/sections/api.ts";
import { openSite, type Site } from "../../collector/site/site.ts";
import type { Component } from "../../common/components.ts";
import { assembly, closing } from "../../common/components.ts";
import { Failure } from "../../common/failure.ts";
import { createLog } from "../../common/log.ts";
import { DAY_MS, HOUR_MS } from "../../common/units.ts";
import { combinedSections, createCombinedService } from "../combined-service.ts";
import { print } from "../output.ts";
import { readSettings } from "../settings.ts";
import { author } from "../site.ts";
import { BNG_SOURCE, startBng } from "./bng.ts";
import { type PortInUse, writeHistory, writeLines } from "./files.ts";
import { pastHealth } from "./line-health.ts";
import { startDevice } from "./simulator/device.ts";
import { type DemoDevice, demoBng, demoDevices, ISPS, type Months, SWAPPED_DEVICE } from "./story.ts";
import { countersOf, SLOT_MS } from "./traffic.ts";

const PROGRAM = fileURLToPath(new URL("../main.js", import.meta.url));
const HEALTH_HISTORY_MS = 14 * DAY_MS;
const FIRST_POLL_WITHIN_MS = 60_000;

const USERS = [
  { name: "demo-isp", role: "isp", isp: "acme", sees: "What one ISP sees, for a private window" },
  { name: "demo-admin", role: "admin", isp: null, sees: "Open the dashboard" },
] as const;

const printParagraph = (text: string) => print([`\n${text}\n`]);

export function createDemo(folder: string, listen: string): Component {
  const file = join(folder, "linemeter.yaml");

  async function linemeter(...words: string[]): Promise<void> {
    await print([`$ linemeter ${words.map((word) => (word.includes(" ") ? `'${word}'` : word)).join(" ")}\n`]);
    const child = spawn(process.execPath, [PROGRAM, "--config", file, ...words], {
      cwd: folder,
      stdio: ["ignore", 1, 2],
    });
    const [code, signal] = await once(child, "close");
    if (signal)
      throw new Failure({ cause: `the demo was interrupted by ${signal}`, remedy: "Run it again to see the rest" });
    // `verify` exits with 1 when it has findings, as it does here.
    if (code !== (words[0] === "verify" ? 1 : 0))
      throw new Failure({ cause: `the demo stopped at \`linemeter ${words[0]}\``, remedy: "See its message above" });
  }

  return assembly(async (launch) => {
    const timezone = Intl.DateTimeFormat().resolvedOptions().timeZone ?? "UTC";
    const months = monthsUpTo(Date.now(), timezone);
    const story = demoDevices(months);
    const inUse = (device: DemoDevice) =>
      device.ports.map((port) => ({ device, port, counters: countersOf(device, port, months, timezone) }));
    const [ports, bng] = [story.flatMap(inUse), demoBng(months)];
    const compared = ports.filter(({ device }) => device.id === "olt-1").slice(0, 2);
    await launch(startBng(folder, [...inUse(bng), ...compared], months));
    const community = randomBytes(9).toString("hex");
    const devices: { id: string; address: string; community: string }[] = [];
    for (const device of story) {
      const server = await simulate(device, ports, community);
      await launch(closing(server.close));
      devices.push({ id: device.id, address: server.address, community });
    }
    const writeSettings = (every: string) => {
      const settings = {
        timezone,
        poll: { every },
        line_health: "5m",
        log: { level: "warn" },
        collector: { listen },
        devices,
        radius: [BNG_SOURCE],
        isps: ISPS,
      };
      writeFileSync(file, stringify(settings), { mode: 0o600 });
    };

    await printParagraph(
      `A simulated DSLAM, two OLTs and a switch answer SNMP on loopback. Loading ${months.past.name} and ${months.present.name}:`,
    );
    // Import with the poll interval set to the history's own, so that the time between its readings does not count as
    // gaps.
    writeSettings(`${SLOT_MS}ms`);
    for (const kind of await writeHistory(folder, ports, months)) await linemeter("import", kind, `${kind}.csv`);
    await printParagraph("One device counts wrongly, and `verify` finds it:");
    await linemeter("verify", "--period", months.past.name);
    await printParagraph("Its remedy meters the stored readings again:");
    const reason = "verify found swapped";
    await linemeter("remeter", SWAPPED_DEVICE, "--from", months.past.first, "--swap", "--reason", reason);

    await printParagraph(
      "Three more lines are billed from a BNG's RADIUS accounting, which also checks two polled lines:",
    );
    await writeLines(join(folder, "circuits.csv"), inUse(bng), months);
    await linemeter("import", "lines", "circuits.csv");

    writeSettings("5s");
    const settings = readSettings(file, combinedSections);
    const service = createCombinedService(settings, createLog(settings.log.level));
    const site = openSite(settings);
    await launch(closing(() => site.ledger.close()));
    for (const { name, role, isp } of USERS) addUser(site, author(), { name, role, isp });
    loadLineHealth(site, ports, months);
    await launch(service);
    await awaitPolls(site, [...story, bng], months.nowMs);
    await printParagraph("Polling live. The lines that need watching:");
    await linemeter("usage", "--level", "heading");
    await printParagraph("The lines that need a technician:");
    await linemeter("worst");
    await printParagraph("Last month's overage, capacity orders and outage credits:");
    await linemeter("bill", "--period", months.past.name, "--kind", "overage,capacity,credit");
    await printParagraph("The file for the billing system:");
    await linemeter(
      "bill",
      "--period",
      months.past.name,
      "--format",
      "csv",
      "--output",
      `bill-${months.past.name}.csv`,
    );
    await printParagraph(`The site is in ${folder}. Any command works on it with --config ${file}`);
    const url = dashboardUrl(settings, Number(new URL(service.url()).port));
    for (const { name, sees } of USERS) {
      await printParagraph(`${sees} (the link signs you in, once):\n  ${signInLink(site, url, name, author()).url}`);
    }
  });
}

function monthsUpTo(nowMs: number, zone: string): Months {
  const name = dayAt(nowMs, zone).slice(0, 7);
  return { past: periodNamed(addPeriods(name, -1), 1, zone), present: periodNamed(name, 1, zone), nowMs };
}

/** No file format holds line health, so its history goes straight into the ledger. */
function loadLineHealth({ ledger }: Site, ports: PortInUse[], { nowMs }: Months): void {
  ledger.write(() => {
    for (const device of new Set(ports.map((port) => port.device))) {
      const own = ports.filter((port) => port.device === device);
      for (let timeMs = nowMs - HEALTH_HISTORY_MS; timeMs < nowMs; timeMs += HOUR_MS) {
        const readings = own.map(({ port, counters }) => pastHealth(port, counters(timeMs), timeMs));
        ingestLineHealth(ledger, device.id, readings, nowMs);
      }
    }
  });
}

function simulate(device: DemoDevice, all: PortInUse[], community: string) {
  const ports = all.filter((port) => port.device === device);
  const read = (port: number) => ports[port]?.counters(Date.now()) ?? { downOctets: 0n, upOctets: 0n, uptimeTicks: 0 };
  return startDevice({
    kind: device.kind,
    ports: ports.length,
    community,
    read,
    uptimeTicks: () => read(0).uptimeTicks,
  });
}

async function awaitPolls({ ledger }: Site, devices: DemoDevice[], sinceMs: number): Promise<void> {
  const isPolled = ({ id }: DemoDevice) => {
    const meters = [...metersOf(ledger, id).values()];
    return meters.length > 0 && meters.every((port) => port.countedMs > sinceMs);
  };
  for (const deadlineMs = Date.now() + FIRST_POLL_WITHIN_MS; !devices.every(isPolled); await sleep(200)) {
    if (Date.now() < deadlineMs) continue;
    throw new Failure({
      cause: "the simulated devices did not answer",
      remedy: "Check that UDP is allowed on 127.0.0.1",
    });
  }
}
