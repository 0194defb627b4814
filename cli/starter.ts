// Writes a new site's files from the examples in config/example.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { codeOf, Failure, messageOf, reasonOf } from "../common/failure.ts";
import { shipped } from "../common/shipped.ts";
import { timezone } from "../config/fields.ts";

const example = (name: string) => readFileSync(shipped("config/example", name), "utf8");

/** Creates the file. Returns false if it already exists. */
function create(file: string, content: string, mode?: number): boolean {
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, content, { flag: "wx", mode });
    return true;
  } catch (error) {
    if (codeOf(error) === "EEXIST" && messageOf(error).includes("open")) return false;
    throw new Failure({ place: file, cause: reasonOf(error), remedy: "Choose a folder that this user may write in" });
  }
}

function createSettings(file: string, content: string): void {
  // The file is not world-readable, because it may come to hold SNMP communities and tokens.
  if (create(file, content, 0o640)) return;
  const remedy = "Edit it, or start in another folder";
  throw new Failure({ place: file, cause: "this file exists, and was left as it is", remedy }, "conflict");
}

/** Returns the paths of the files written. */
export function writeStarterSite(file: string, zone: string): string[] {
  const [issue] = timezone.safeParse(zone).error?.issues ?? [];
  if (issue) throw new Failure({ cause: issue.message, remedy: "Give one such as --timezone America/Chicago" });
  createSettings(file, example("linemeter.yaml").replace(/^timezone: .*/m, `timezone: ${zone}`));
  const lines = join(dirname(file), "lines.csv");
  return create(lines, example("lines.csv")) ? [file, lines] : [file];
}

export function writeStarterAgent(file: string): string[] {
  createSettings(file, example("agent.yaml"));
  return [file];
}
