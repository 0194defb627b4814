import { createInterface } from "node:readline/promises";
import { Option } from "commander";
import { Failure, type Problem } from "../common/failure.ts";

export function yesOption(): Option {
  return new Option("-y, --yes", "do not ask, even on a terminal").conflicts("dryRun");
}

/** Only a person at a terminal is asked, so that a script never waits. */
export function willAsk({ yes }: { yes?: boolean }): boolean {
  return !yes && Boolean(process.stdin.isTTY && process.stderr.isTTY);
}

export async function ask(question: string): Promise<string> {
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await new Promise<string>((answered) => {
    // Ctrl-C and Ctrl-D close the prompt without an answer.
    terminal
      .once("close", () => answered(""))
      .question(question)
      .then(answered, () => answered(""));
  });
  terminal.close();
  return answer.trim();
}

/** Throws `declined` unless the answer is yes. */
export async function confirm(question: string, declined: Problem): Promise<void> {
  if (!/^y(es)?$/i.test(await ask(`${question} [y/N] `))) throw new Failure(declined);
}
