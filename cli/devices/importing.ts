// Adds a spreadsheet's devices to the settings file. Credentials go only there, and never into the ledger.
import { randomUUID } from "node:crypto";
import { realpath, stat } from "node:fs/promises";
import { basename } from "node:path";
import { Faults } from "../../collector/imports/faults.ts";
import type { Source } from "../../collector/imports/files/source.ts";
import { audit } from "../../collector/ledger/audit.ts";
import { counted, listed } from "../../collector/rules/wording.ts";
import { Failure, reasonOf } from "../../common/failure.ts";
import { writeAtomically } from "../../common/files.ts";
import { toJson } from "../../common/json.ts";
import { readText } from "../../common/text-file.ts";
import { groupDigits } from "../../common/units.ts";
import { MAX_YAML_BYTES } from "../../config/yaml.ts";
import { print, say } from "../output.ts";
import { readSettings } from "../settings.ts";
import { author, withSiteIfAny } from "../site.ts";
import { discoverAll, showDiscoveries, shownDiscovery } from "./discovering.ts";
import { type Merged, mergeDevices } from "./merging.ts";
import { readDeviceSheet, type SheetOptions } from "./sheet.ts";

const OTHERS_MAY_READ = 0o004;

interface Options extends SheetOptions {
  dryRun?: boolean;
  reason?: string;
  format?: "text" | "json";
}

async function replaceSettings(file: string, text: string): Promise<void> {
  try {
    const path = await realpath(file);
    await writeAtomically(path, text, { partial: `${path}.${randomUUID()}`, exclusive: true, like: await stat(path) });
  } catch (error) {
    const remedy = "Run this as the user who owns the settings and their folder";
    throw new Failure({
      place: file,
      cause: `it cannot be replaced (${reasonOf(error)}), so no device was added`,
      remedy,
    });
  }
}

function save(file: string, { text, changes }: Merged, reason: string): Promise<void> {
  return withSiteIfAny(file, async (site) => {
    await replaceSettings(file, text);
    site?.ledger.write(() => {
      for (const { id, outcome, columns } of changes.filter(({ outcome }) => outcome !== "unchanged")) {
        audit(site.ledger, author(), {
          action: `device.${outcome}`,
          subject: id,
          reason,
          after: { columns: columns.join(" ") },
        });
      }
    });
  });
}

/** Adds the devices, all or none, and then discovers every device in the settings. */
export async function importDevices(file: string, source: Source, options: Options = {}): Promise<void> {
  const { dryRun = false, encoding, sheet } = options;
  const name = typeof source === "string" ? source : source.name;
  // This reports a missing or malformed settings file, in the usual words.
  readSettings(file, {});
  const faults = new Faults(name);
  const { rows, notes } = await readDeviceSheet(source, { encoding, sheet }, faults);
  const merged = mergeDevices(file, readText(file, MAX_YAML_BYTES), rows, faults);
  const { changes, missing } = merged;
  const count = (outcome: string) => changes.filter((change) => change.outcome === outcome).length;
  const [added, changed, unchanged] = [count("added"), count("changed"), count("unchanged")];
  if (missing.length > 0) notes.push(`Not in the file, and left in the settings: ${listed(missing)}.`);
  if (added + changed > 0 && !dryRun) {
    await save(file, merged, options.reason ?? `imported from ${basename(name)}`);
    notes.push("If linemeter is running, restart it or send it SIGHUP to poll them.");
    if ((await stat(file)).mode & OTHERS_MAY_READ)
      notes.push(`Every user of this machine can read ${file}. If it holds credentials, restrict it with chmod.`);
  }
  if (options.format === "json") {
    const devices = dryRun ? [] : (await discoverAll(file)).map(shownDiscovery);
    return print([
      `${toJson({ kind: "devices", file: name, added, changed, unchanged, missing, notes, dry_run: dryRun, devices }, 2)}\n`,
    ]);
  }
  for (const { id, outcome, columns } of changes) {
    if (outcome === "changed") say(`change ${id}: ${columns.join(", ")}`);
    else if (outcome === "added" && dryRun) say(`add ${id}`);
  }
  const would = dryRun ? "would be " : "";
  say(
    `${name}: ${counted(added, "device")} ${would}added to ${file}, ${groupDigits(changed)} ${would}changed, ${groupDigits(unchanged)} unchanged.`,
  );
  for (const note of notes) say(note);
  if (dryRun) say("This was a dry run: nothing was changed, and no device was polled.");
  else await showDiscoveries("table", await discoverAll(file));
}
