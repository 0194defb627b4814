#!/usr/bin/env node
import { codeOf, describeProblem, Failure, messageOf } from "../common/failure.ts";
import { buildProgram } from "./program.ts";

const MAX_PROBLEMS_SHOWN = 1000;

function report(error: unknown): string[] {
  if (process.env.LINEMETER_DEBUG && error instanceof Error) return (error.stack ?? error.message).split("\n");
  if (!(error instanceof Failure)) return [`${messageOf(error)}. Set LINEMETER_DEBUG=1 to see the stack trace.`];
  const lines = error.problems.slice(0, MAX_PROBLEMS_SHOWN).map(describeProblem);
  const more = error.problems.length - lines.length;
  return more > 0 ? [...lines, `... and ${more} more.`] : lines;
}

process.stdout.on("error", (error) => {
  // A reader such as `head` may close the pipe early. That is not an error.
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
