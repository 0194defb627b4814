#!/usr/bin/env node
import { readdirSync } from "node:fs";
import { Command } from "commander";
import { codeOf, describeProblem, Failure, messageOf } from "../config/failure.ts";
import { packageVersion } from "../config/shipped.ts";

const MOST_PROBLEMS_SHOWN = 1000;

/** Each file in commands/ is one command. Only the one asked for is loaded, which keeps the agent small. */
async function buildProgram(words: string[]): Promise<Command> {
  const program = new Command("linemeter")
    .description("Meters wholesale broadband lines and turns a tariff into billing records.")
    .version(packageVersion())
    .option("-c, --config <file>", "the settings file", process.env.LINEMETER_CONFIG || "linemeter.yaml")
    .configureHelp({ showGlobalOptions: true })
    .showHelpAfterError("Add --help to see the usage.");
  const names = readdirSync(new URL("commands", import.meta.url)).map((file) => file.replace(/\.js$/, ""));
  const asked = words.find((word, at) => !word.startsWith("-") && !["-c", "--config"].includes(words[at - 1] ?? ""));
  for (const name of asked && names.includes(asked) ? [asked] : names) {
    const { define }: { define(command: Command): void } = await import(`./commands/${name}.js`);
    define(program.command(name));
  }
  return program;
}

function report(error: unknown): string[] {
  if (process.env.LINEMETER_DEBUG && error instanceof Error) return (error.stack ?? error.message).split("\n");
  if (!(error instanceof Failure)) return [`${messageOf(error)}. Set LINEMETER_DEBUG=1 to see where this arose.`];
  const lines = error.problems.slice(0, MOST_PROBLEMS_SHOWN).map(describeProblem);
  const more = error.problems.length - lines.length;
  return more > 0 ? [...lines, `... and ${more} more.`] : lines;
}

process.stdout.on("error", (error) => {
  // A reader such as `head` may stop listening early, which is no failure.
  if (codeOf(error) === "EPIPE") process.exit(0);
  process.stderr.write(`linemeter: the output could not be written: ${error.message}. Check the disk.\n`);
  process.exit(1);
});

try {
  await (await buildProgram(process.argv.slice(2))).parseAsync();
} catch (error) {
  for (const line of report(error)) process.stderr.write(`linemeter: ${line.replace(/\p{Cc}/gu, " ")}\n`);
  process.exitCode = 1;
}
