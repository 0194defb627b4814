// Opens the site (settings and ledger) for a command, and names the user who runs it.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir, userInfo } from "node:os";
import { join } from "node:path";
import type { Command } from "commander";
import type { z } from "zod";
import type { Author } from "../collector/ledger/audit.ts";
import { acceptedImport } from "../collector/ledger/imports.ts";
import { hasLedger, requireLedger } from "../collector/ledger/ledger.ts";
import { queueLength } from "../collector/ledger/remeter-queue.ts";
import { catchUp } from "../collector/readings/catch-up.ts";
import { type SiteSettings, siteSections } from "../collector/site/settings.ts";
import { openSite, type Site } from "../collector/site/site.ts";
import { Failure } from "../common/failure.ts";
import { pathFrom } from "../config/settings.ts";
import { say } from "./output.ts";
import { progressBar } from "./progress.ts";
import { isForCollector } from "./roles.ts";
import { readSettings, settingsFile } from "./settings.ts";

/** Reads the settings for a command that uses the ledger. */
export function siteSettings<Sections extends z.ZodRawShape>(command: Command, sections: Sections) {
  const file = settingsFile(command);
  try {
    return readSettings(file, sections);
  } catch (error) {
    if (isForCollector(file)) throw error;
    // Do not report the missing time zone: adding one would create a second, empty ledger on the agent's machine.
    throw new Failure({
      place: file,
      cause: "these are a remote agent's settings, and an agent has no ledger",
      remedy: "Run this command on the collector",
    });
  }
}

/**
 * What a command does where there is no ledger. One that enters a site's first data creates it. One that only tries out
 * the settings or a file gets an empty ledger in a temporary folder. Any other is refused, since its answer would be wrong.
 */
export type IfMissing = "refuse" | "create" | "stand in";

/** Opens the site, stores the rest of any partly stored import, runs `work`, and closes the ledger. */
export async function withSite<Result>(
  command: Command,
  work: (site: Site) => Result | Promise<Result>,
  ifMissing?: IfMissing,
): Promise<Result> {
  return withSiteOn(siteSettings(command, siteSections), (site) => awaitImport(site).then(() => work(site)), ifMissing);
}

async function awaitImport(site: Site): Promise<void> {
  if (!acceptedImport(site.ledger)) return;
  say("Waiting for an import to be stored.");
  // The code for imports is slow to load, so it is loaded only when needed.
  const { finishImport } = await import("../collector/imports/storing.ts");
  await finishImport(site);
}

function isDryRun(command: Command): boolean {
  return [command, ...command.commands].some((each) => each.opts().dryRun);
}

/** Like `withSite`, for a command that may be a new site's first. A dry run creates nothing. */
export function withNewSite<Result>(command: Command, work: (site: Site) => Result | Promise<Result>): Promise<Result> {
  return withSite(command, work, isDryRun(command) ? "stand in" : "create");
}

/** Like `withSite`, for a command that also works beside a remote agent, which has no ledger. */
export async function withSiteIfAny<Result>(
  file: string,
  work: (site: Site | undefined) => Result | Promise<Result>,
  ifMissing: IfMissing = "create",
): Promise<Result> {
  return isForCollector(file) ? withSiteOn(readSettings(file, siteSections), work, ifMissing) : work(undefined);
}

/** Like `withSite`, for a command that shows usage or money. Ports that wait to be metered again are done first. */
export function withUsage<Result>(
  command: Command,
  work: (site: Site) => Result | Promise<Result>,
  ifMissing?: IfMissing,
): Promise<Result> {
  return withSite(command, (site) => catchUpWithProgress(site).then(() => work(site)), ifMissing);
}

async function catchUpWithProgress(site: Site): Promise<void> {
  const bar = progressBar();
  await catchUp(site, { onProgress: (done, total) => bar.show("metering", done / total) }).finally(bar.clear);
}

/** Like `withSite`, for a command that has read additional sections of the settings. It does not wait for an import. */
export async function withSiteOn<Settings extends SiteSettings, Result>(
  settings: Settings,
  work: (site: Site<Settings>) => Result | Promise<Result>,
  ifMissing: IfMissing = "refuse",
): Promise<Result> {
  const dataDir = pathFrom(settings, settings.data_dir);
  if (ifMissing === "refuse") requireLedger(dataDir);
  const standIn =
    ifMissing === "stand in" && !hasLedger(dataDir) ? mkdtempSync(join(tmpdir(), "linemeter-")) : undefined;
  let site: Site<Settings> | undefined;
  try {
    site = openSite(settings, standIn);
    const queued = queueLength(site.ledger);
    const result = await work(site);
    // No collector may be running to meter again the ports that the command has affected.
    if (queueLength(site.ledger) > queued) await catchUpWithProgress(site);
    return result;
  } finally {
    site?.ledger.close();
    if (standIn) rmSync(standIn, { recursive: true, force: true });
  }
}

/** The user and time that the audit trail records for a command's changes. */
export function author(): Author {
  return { actor: process.env.LINEMETER_USER || process.env.SUDO_USER || loginName(), nowMs: Date.now() };
}

function loginName(): string {
  try {
    return userInfo().username;
  } catch {
    // A container may run under a user id that has no name.
    return `uid ${process.getuid?.()}`;
  }
}
