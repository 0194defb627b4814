import { userInfo } from "node:os";
import type { Command } from "commander";
import type { Author } from "../collector/ledger/audit.ts";
import { siteSections } from "../collector/settings.ts";
import { openSite, type Site } from "../collector/site.ts";
import { readSettings, settingsFile } from "./settings.ts";

/** Opens the site for the length of a command. */
export async function withSite<Result>(
  command: Command,
  work: (site: Site) => Result | Promise<Result>,
): Promise<Result> {
  const site = openSite(readSettings(settingsFile(command), siteSections));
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
