import { spawn, spawnSync } from "node:child_process";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { onTestFinished } from "vitest";
import { shipped } from "../../common/shipped.ts";
import { runInProcess } from "./in-process.ts";

export const PROGRAM = shipped("dist/cli/main.js");
const PATH = `${process.env.PATH}:/usr/sbin`;

/** For `describe.skipIf(missing("snmpd"))`. It says what is skipped, and fails where skipping is not allowed. */
export function missing(program) {
  if (spawnSync("sh", ["-c", 'command -v "$0"', program], { env: { PATH } }).status === 0) return false;
  if (process.env.LINEMETER_NO_SKIP) throw new Error(`${program} is not installed, and LINEMETER_NO_SKIP is set`);
  process.stderr.write(`SKIPPED: the tests that need ${program}, which is not installed\n`);
  return true;
}

/** Starts a program that is killed when the test ends. `stdout` and `stderr` grow as it runs. */
export function start(command, words, { cwd, env, input } = {}) {
  const child = spawn(command, words, { cwd, env: { ...process.env, PATH, ...env } });
  child.stdin.on("error", () => {}).end(input);
  const running = {
    pid: child.pid,
    stdout: "",
    stderr: "",
    exited: once(child, "close").then(([code]) => code),
    signal: (name) => child.kill(name),
    stop(name = "SIGKILL") {
      child.kill(name);
      return running.exited;
    },
  };
  for (const stream of ["stdout", "stderr"]) {
    child[stream].setEncoding("utf8").on("data", (text) => {
      running[stream] += text;
    });
  }
  onTestFinished(() => running.stop());
  return running;
}

/** Starts the built linemeter in `cwd`. */
export function serve(cwd, words, options = {}) {
  return start(process.execPath, [PROGRAM, ...words], { cwd, ...options });
}

/** These commands install signal handlers and tune the heap, so they always get a process of their own. */
const SERVICES = ["run", "agent", "collector", "demo"];

/**
 * Runs a linemeter command, and returns its exit code and output. It runs inside the test's process, unless it is a
 * service or `ownProcess` is set. Set that when the test is about the process itself, or must go on while it blocks.
 */
export async function attempt(cwd, words, { ownProcess = false, ...options } = {}) {
  const command = ["-c", "--config"].includes(words[0]) ? words[2] : words[0];
  if (!ownProcess && !SERVICES.includes(command)) return runInProcess(cwd, words, options);
  const running = serve(cwd, words, options);
  const code = await running.exited;
  return { code, stdout: running.stdout, stderr: running.stderr };
}

/** Runs a linemeter command that must succeed, and returns its standard output. */
export async function linemeter(cwd, ...words) {
  const { code, stdout, stderr } = await attempt(cwd, words);
  if (code !== 0) throw new Error(`linemeter ${words.join(" ")} exited with ${code}: ${stderr}`);
  return stdout;
}

export async function freePort(protocol = "tcp") {
  const probe = protocol === "tcp" ? createServer().listen(0, "127.0.0.1") : createSocket("udp4").bind(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await new Promise((closed) => probe.close(closed));
  return port;
}

/** Tries `check` until it stops throwing, and gives its result. */
export async function eventually(check, timeoutMs = 60_000) {
  for (const deadline = Date.now() + timeoutMs; ; await sleep(100)) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}
