// A scratch site, and the processes that run in it. CPU and memory are read from /proc, so this needs Linux.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { shipped } from "../../../dist/common/shipped.js";

const PROGRAM = shipped("dist/cli/main.js");
const TICKS_A_SECOND = 100;
// Has a command report its own cost as it ends.
const REPORT = `data:text/javascript,import{writeSync}from"fs";process.on("exit",()=>writeSync(3,JSON.stringify(process.resourceUsage())))`;

export const machine = () => `${cpus().length} × ${cpus()[0].model}, Node ${process.versions.node}`;

export function benchSite() {
  const folder = mkdtempSync(join(tmpdir(), "linemeter-bench-"));
  const log = openSync(join(folder, "processes.log"), "a");
  const children = [];
  const remove = () => {
    for (const child of children) child.kill("SIGKILL");
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  };
  process.once("exit", remove);
  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => process.exit(1));

  function start(command, words, stdio = ["ignore", log, log]) {
    const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` };
    const child = spawn(command, words, { cwd: folder, env, stdio });
    child.on("error", () => {
      throw new Error(`${command} could not be started; is it installed?`);
    });
    children.push(child);
    return child;
  }

  /** Runs a command to its end. Its output is counted, and only its beginning is kept. */
  async function linemeter(...words) {
    const startedMs = performance.now();
    const child = start(process.execPath, ["--import", REPORT, PROGRAM, ...words], ["ignore", "pipe", "pipe", "pipe"]);
    const heard = ["", "", "", ""];
    for (const fd of [1, 2, 3]) {
      child.stdio[fd].on("data", (bytes) => {
        if (heard[fd].length < 1e6) heard[fd] += bytes;
      });
    }
    const [code] = await once(child, "close");
    if (code !== 0) throw new Error(`linemeter ${words.join(" ")} failed: ${heard[2]}`);
    const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(heard[3]);
    const seconds = (performance.now() - startedMs) / 1000;
    return {
      output: heard[1],
      seconds,
      cpuSeconds: (userCPUTime + systemCPUTime) / 1e6,
      peakMb: Math.round(maxRSS / 1024),
    };
  }

  function write(name, content) {
    writeFileSync(join(folder, name), typeof content === "string" ? content : JSON.stringify(content));
    return join(folder, name);
  }

  return {
    folder,
    write,
    start,
    remove,
    linemeter,
    serve: (...words) => start(process.execPath, [PROGRAM, ...words]),
    token: async (name) => (await linemeter("token", "create", "--role", "agent", "--name", name)).output.trim(),
  };
}

export async function stop(child) {
  child.kill("SIGTERM");
  if (child.exitCode === null) await once(child, "exit");
}

export function cpuSeconds({ pid }) {
  const [user, system] = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ")[1].split(" ").slice(11, 13);
  return (Number(user) + Number(system)) / TICKS_A_SECOND;
}

export function peakMb({ pid }) {
  return Math.round(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))[1] / 1024);
}

export async function freePort() {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await new Promise((closed) => probe.close(closed));
  return port;
}

export async function until(what, test, seconds = 300) {
  for (const deadlineMs = Date.now() + seconds * 1000; Date.now() < deadlineMs; await sleep(250)) {
    const result = await Promise.resolve()
      .then(test)
      .catch(() => undefined);
    if (result) return result;
  }
  throw new Error(`gave up waiting for ${what}`);
}

export const answers = (url) => until(url, async () => (await fetch(url)).ok);

/** Settings for a collector with one ISP. */
export function collectorSettings(port, more = {}) {
  const isps = [{ id: "acme", tariff: "randolph-2020" }];
  return { timezone: "UTC", collector: { listen: `127.0.0.1:${port}` }, isps, ...more };
}
