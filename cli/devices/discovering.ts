// Discovers every device in the settings, and sums up what can be billed and what needs attention.
import { portsNotForSale } from "../../agent/polling/for-sale.ts";
import { probeDevice } from "../../agent/polling/probe.ts";
import { type Device, pollingSections } from "../../agent/polling/settings.ts";
import { unmeteredReason } from "../../agent/polling/summary.ts";
import { audit } from "../../collector/ledger/audit.ts";
import { type Discovery, replaceDiscoveries } from "../../collector/ledger/discoveries.ts";
import { counted, listed } from "../../collector/rules/wording.ts";
import { uplinkSections } from "../../collector/site/sections/uplinks.ts";
import type { Site } from "../../collector/site/site.ts";
import { Failure } from "../../common/failure.ts";
import { groupDigits } from "../../common/units.ts";
import { commonSections, type Settings } from "../../config/settings.ts";
import { mapConcurrently } from "../checking.ts";
import { type Column, type Format, printListing, say } from "../output.ts";
import { progressBar } from "../progress.ts";
import { readSettings } from "../settings.ts";
import { author, withSiteIfAny } from "../site.ts";

export const discoverySections = { ...commonSections, ...pollingSections, ...uplinkSections };
type DiscoverySettings = Settings<typeof discoverySections>;

const COLUMNS: Column<Discovery>[] = [
  { name: "device", value: ({ device }) => device },
  { name: "answered", value: ({ answered }) => answered },
  { name: "profiles", value: ({ profiles }) => profiles },
  { name: "billable", value: ({ billable }) => billable, right: true },
  { name: "unmetered", value: ({ unmetered }) => unmetered, right: true },
  { name: "not_for_sale", value: ({ notForSale }) => notForSale, right: true },
  { name: "attention", heading: false, value: ({ attention }) => attention.join(" ") },
];

export function shownDiscovery(discovery: Discovery) {
  return Object.fromEntries(COLUMNS.map(({ name, value }) => [name, value(discovery)]));
}

export function uplinksOf({ uplinks }: DiscoverySettings, id: string): string[] {
  return uplinks.filter(({ device }) => device === id).map(({ port }) => port);
}

async function discover(settings: DiscoverySettings, device: Device): Promise<Discovery> {
  const about = { device: device.id, timeMs: Date.now() };
  try {
    const { ports, profiles, warnings, summary } = await probeDevice(settings, device);
    const notForSale = portsNotForSale(ports, uplinksOf(settings, device.id));
    const forSale = ports.filter((port) => !notForSale.has(port));
    const unmetered = forSale.filter(unmeteredReason).length;
    return {
      ...about,
      answered: true,
      profiles: profiles.map(({ name }) => name).join(", "),
      billable: forSale.length - unmetered,
      unmetered,
      notForSale: notForSale.size,
      attention: [...summary.slice(1), ...warnings],
    };
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    return {
      ...about,
      answered: false,
      profiles: "",
      billable: 0,
      unmetered: 0,
      notForSale: 0,
      attention: [error.message],
    };
  }
}

/** On a collector, the result is kept for the dashboard. The exit status is 1 if a device does not answer. */
export async function discoverAll(file: string): Promise<Discovery[]> {
  const settings = readSettings(file, discoverySections);
  const [bar, total] = [progressBar(), settings.devices.length];
  let done = 0;
  say(`Discovering ${counted(total, "device")}.`);
  const found = await mapConcurrently(settings.devices, (device) =>
    discover(settings, device).finally(() => bar.show(`${++done} of ${total}`, done / total)),
  ).finally(bar.clear);
  const answered = found.filter((each) => each.answered).length;
  const keep = (site?: Site) =>
    site?.ledger.write(() => {
      replaceDiscoveries(site.ledger, found);
      audit(site.ledger, author(), {
        action: "devices.discovered",
        subject: "site",
        after: { devices: total, answered },
      });
    });
  await withSiteIfAny(file, keep, "stand in");
  if (answered < total) process.exitCode = 1;
  return found;
}

export async function showDiscoveries(format: Format, found: Discovery[]): Promise<void> {
  await printListing(format, COLUMNS, found);
  // Devices of one make share their warnings, so each sentence is given once.
  const devicesBySentence = new Map<string, string[]>();
  for (const { device, attention } of found.filter(({ answered }) => answered)) {
    for (const sentence of attention)
      devicesBySentence.set(sentence, [...(devicesBySentence.get(sentence) ?? []), device]);
  }
  const silent = found.filter(({ answered }) => !answered);
  if (devicesBySentence.size + silent.length > 0) say("\nNeeds attention:");
  for (const [sentence, devices] of devicesBySentence) say(`- ${listed(devices)}: ${sentence}`);
  for (const sentence of silent.flatMap(({ attention }) => attention)) say(`- ${sentence}`);
  const sum = (key: "billable" | "unmetered") => found.reduce((all, each) => all + each[key], 0);
  say(
    `\n${groupDigits(found.length - silent.length)} of ${counted(found.length, "device")} answered. ${counted(sum("billable"), "port")} can be billed, and ${groupDigits(sum("unmetered"))} cannot.`,
  );
}
