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

/**
 * Ports come from below the range that the kernel assigns, starting at a place that depends on the process. Otherwise
 * a test running in parallel could be given a port between the check here and its use.
 */
const PORTS = { first: 10_000, count: 22_000 };
let portOffset = process.pid * 101;

/** A loopback port on which nothing listens. */
export async function freePort(protocol = "tcp") {
  for (;;) {
    const port = PORTS.first + (portOffset++ % PORTS.count);
    const probe =
      protocol === "tcp" ? createServer().listen(port, "127.0.0.1") : createSocket("udp4").bind(port, "127.0.0.1");
    const error = await once(probe, "listening").then(
      () => undefined,
      (cause) => cause,
    );
    await new Promise((closed) => probe.close(closed));
    if (!error) return port;
    if (error.code !== "EADDRINUSE") throw error;
  }
}

/** Retries `check` until it stops throwing, and returns its result. The timeout holds under a fake `Date` too. */
export async function eventually(check, timeoutMs = 60_000) {
  const deadlineMs = performance.now() + timeoutMs;
  for (let pauseMs = 20; ; pauseMs = Math.min(pauseMs * 1.5, 200)) {
    try {
      return await check();
    } catch (error) {
      if (performance.now() > deadlineMs) throw error;
    }
    await sleep(pauseMs);
  }
}
