// Runs the command line inside the test's process, where a command takes milliseconds and sees the test's fake clock.
import { Readable, Writable } from "node:stream";
import { vi } from "vitest";
import { shipped } from "../../common/shipped.ts";

/** Thrown in place of `process.exit`, which the argument parser calls after help or a usage error. */
class Exit extends Error {}

let previous = Promise.resolve();
let runs = 0;

/** Commands run one at a time, because the working directory, environment and standard streams are global. */
export function runInProcess(cwd, words, options = {}) {
  const result = previous.then(() => runNow(cwd, words, options));
  previous = result.catch(() => {});
  return result;
}

async function runNow(cwd, words, { env = {}, input = "" }) {
  const result = { code: undefined, stdout: [], stderr: [] };
  const capture = (chunks) =>
    new Writable({
      write(chunk, _encoding, done) {
        if (result.code === undefined) chunks.push(chunk);
        done();
      },
    });
  const spies = [
    vi.spyOn(process, "stdin", "get").mockReturnValue(Readable.from([Buffer.from(input)], { objectMode: false })),
    vi.spyOn(process, "stdout", "get").mockReturnValue(capture(result.stdout)),
    vi.spyOn(process, "stderr", "get").mockReturnValue(capture(result.stderr)),
    vi.spyOn(process, "exit").mockImplementation((code) => {
      result.code ??= code ?? process.exitCode ?? 0;
      throw new Exit();
    }),
  ];
  const saved = { cwd: process.cwd(), argv: process.argv };
  const savedEnv = Object.fromEntries(Object.keys(env).map((name) => [name, process.env[name]]));
  try {
    process.chdir(cwd);
    process.argv = [process.execPath, shipped("cli/main.ts"), ...words.map(String)];
    setEnv(env);
    // The query makes the entry point run again. The modules that it imports stay cached.
    await import(`${shipped("cli/main.ts")}?run=${++runs}`);
    const [stdout, stderr] = [result.stdout, result.stderr].map((chunks) => Buffer.concat(chunks).toString());
    return { code: result.code ?? process.exitCode ?? 0, stdout, stderr };
  } finally {
    for (const spy of spies) spy.mockRestore();
    process.exitCode = undefined;
    process.argv = saved.argv;
    process.chdir(saved.cwd);
    setEnv(savedEnv);
  }
}

function setEnv(variables) {
  for (const [name, value] of Object.entries(variables)) {
    if (value === undefined) delete process.env[name];
    else process.env[name] = value;
  }
}
