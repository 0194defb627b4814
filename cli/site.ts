import { userInfo } from "node:os";
import type { Command } from "commander";
import type { Author } from "../collector/ledger/audit.ts";
import { siteSections } from "../collector/settings.ts";
import { openSite, type Site } from "../collector/site.ts";
import { Failure } from "../config/failure.ts";
import { isForCollector } from "./roles.ts";
import { readSettings, settingsFile } from "./settings.ts";

function readSiteSettings(file: string) {
  try {
    return readSettings(file, siteSections);
  } catch (error) {
    if (isForCollector(file)) throw error;
    // Asking for the missing time zone would lead to a second, empty ledger on the agent's machine.
    throw new Failure({
      place: file,
      cause: "these are a remote agent's settings, and an agent has no ledger",
      remedy: "Run this command on the collector",
    });
  }
}

/** Opens the site for the length of a command. */
export async function withSite<Result>(
  command: Command,
  work: (site: Site) => Result | Promise<Result>,
): Promise<Result> {
  const site = openSite(readSiteSettings(settingsFile(command)));
  try {
    return await work(site);
  } finally {
    site.ledger.close();
  }
}

/** Who the audit trail names for a command's changes. */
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
