import { Command } from "commander";
import { packageVersion } from "../common/shipped.ts";
import { prepareHeap } from "./heap.ts";

const SERVICES = ["run", "agent", "collector"];

/** Each name is a file in commands/. */
const COMMANDS = {
  "Getting started:": ["demo", "init", "check", "discover", "match", "checklist", "trial"],
  "Services:": [...SERVICES, "status"],
  "Entering data:": ["import", "lines", "order", "outage", "charge", "adjust", "withdraw", "audit"],
  "Watching lines:": [
    "usage",
    "port",
    "unmatched",
    "availability",
    "worst",
    "incidents",
    "maintenance",
    "disruptions",
    "notices",
    "enforcement",
  ],
  "Answering ISPs:": ["request", "dispute"],
  "Checking the meter:": ["verify", "remeter", "rename"],
  "Month end:": ["prices", "bill", "explain", "waive", "close", "restate", "try", "statement"],
  "Administration:": ["user", "token", "backup", "restore", "spool", "series"],
};

/** Loads only the command named in `words`, which keeps the agent's memory low and startup fast. */
export async function buildProgram(words: string[]): Promise<Command> {
  const program = new Command("linemeter")
    .description("Meters wholesale broadband lines and turns a tariff into billing records.")
    .version(packageVersion())
    .option("-c, --config <file>", "the settings file", process.env.LINEMETER_CONFIG || "linemeter.yaml")
    .configureHelp({ showGlobalOptions: true })
    .showHelpAfterError("Add --help to see the usage.");
  const all = Object.entries(COMMANDS).flatMap(([group, names]) => names.map((name) => ({ group, name })));
  const asked = words.find((word, at) => !word.startsWith("-") && !["-c", "--config"].includes(words[at - 1] ?? ""));
  const known = all.find(({ name }) => name === asked);
  if (known && SERVICES.includes(known.name)) prepareHeap();
  for (const { group, name } of known ? [known] : all) {
    const { define }: { define(command: Command): void } = await import(`./commands/${name}.js`);
    define(program.command(name).helpGroup(group));
  }
  return program;
}
