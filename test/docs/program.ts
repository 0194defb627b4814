// The command line within the test's own process, where a command takes milliseconds and the date can be set.
import { readdirSync } from "node:fs";
import { Command } from "commander";
import { parse } from "shell-quote";
import { vi } from "vitest";
import { shipped } from "../../common/shipped.ts";

const commands = await Promise.all(
  readdirSync(shipped("cli/commands")).map(async (file) => ({
    name: file.replace(/\.ts$/, ""),
    ...(await import(shipped("cli/commands", file))),
  })),
);

const PROGRAM = /^(?:linemeter|(?:\.\/)?dist\/cli\/main\.js)$/;
/** What may stand before the program's name. */
const HERE = /^(?:\w+=\S* )*(?:npx |node )?$/;
const ELSEWHERE = /^(?:sudo (?:-u \S+ |systemd-run .*)?|docker (?:compose )?(?:run .*|exec (?:-\S+ )*\w\S* ))$/;

/** Each call of linemeter in a shell script, also within a pipeline or `$(...)`. */
export function callsIn(script) {
  const lines = script.replaceAll("\\\n", "").split("\n");
  return lines.flatMap(simpleCommands).flatMap((words) => {
    const before = (at) => [...words.slice(0, at), ""].join(" ");
    const at = words.findLastIndex(
      (word, n) => PROGRAM.test(word) && [HERE, ELSEWHERE].some((way) => way.test(before(n))),
    );
    return at < 0 ? [] : { words: words.slice(at + 1), isElsewhere: ELSEWHERE.test(before(at)) };
  });
}

function simpleCommands(line) {
  const found = [[]];
  for (const word of parse(line, (name) => `$${name}`)) {
    if (typeof word === "string" || word.op === "glob") found.at(-1).push(word.pattern ?? word);
    else found.push([]);
  }
  return found;
}

export function newProgram() {
  const program = new Command("linemeter")
    .exitOverride()
    .configureOutput({ writeOut() {}, writeErr() {} })
    .version("any")
    .option("-c, --config <file>", "", "linemeter.yaml");
  for (const { name, define } of commands) define(program.command(name));
  return program;
}

/** Throws unless the command, its flags and its arguments are right. Does nothing else. */
export async function parseOnly(words) {
  const accepted = { exitCode: 0 };
  const program = newProgram().hook("preAction", () => Promise.reject(accepted));
  await program.parseAsync(words, { from: "user" }).catch((error) => {
    if (error.exitCode !== 0) throw error;
  });
}

/** Gives what the command printed, and throws if it fails. */
export async function runIn(folder, words) {
  const [before, printed] = [process.cwd(), { stdout: "", stderr: "" }];
  const spies = Object.keys(printed).map((stream) =>
    vi.spyOn(process[stream], "write").mockImplementation((text) => {
      printed[stream] += text;
      return true;
    }),
  );
  process.chdir(folder);
  try {
    await newProgram().parseAsync(words, { from: "user" });
    return { ...printed, code: process.exitCode ?? 0 };
  } catch (error) {
    if (error.exitCode === 0) return { ...printed, code: 0 };
    throw error;
  } finally {
    process.chdir(before);
    process.exitCode = undefined;
    for (const spy of spies) spy.mockRestore();
  }
}
