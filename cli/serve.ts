// Runs a service until it is told to stop, and reloads its settings on SIGHUP.

import type { Component } from "../common/components.ts";
import { createLog, type Log } from "../common/log.ts";
import { type HeapSizes, steerHeap } from "./heap.ts";

/** The process exits if stopping takes longer than this. That is safe: nothing is acknowledged before it is on disk. */
const STOP_TIMEOUT_MS = 20_000;

/**
 * `build` must validate all that it can without starting anything. Its component must be restartable, because a failed
 * reload starts the old one again.
 */
export async function serve<Settings extends { log: { level: string } }>(
  read: () => Settings,
  build: (settings: Settings, log: Log) => Component,
  heap?: HeapSizes,
): Promise<void> {
  const signals = listenForSignals();
  const first = read();
  const log = createLog(first.log.level);
  let running = build(first, log);
  await running.start();
  steerHeap(heap);

  async function reload(): Promise<void> {
    let [settings, next] = [first, running];
    try {
      settings = read();
      next = build(settings, log);
    } catch (err) {
      return log.error({ err }, "the new settings were refused, and the old ones run on");
    }
    await running.stop();
    try {
      await next.start();
    } catch (err) {
      log.error({ err }, "the new settings could not be started, and the old ones run on");
      return running.start();
    }
    running = next;
    log.level = settings.log.level;
    log.info("the settings were reloaded");
  }

  while ((await signals.next()) === "reload") await reload();
  log.info("stopping");
  await running.stop();
  log.info("stopped");
}

/** Records signals until `next` is called, so that none is lost during a start or a reload. A stop takes priority. */
function listenForSignals() {
  const asked = { stop: false, reload: false };
  let wake = () => {};
  process.on("SIGHUP", () => {
    asked.reload = true;
    wake();
  });
  for (const signal of ["SIGTERM", "SIGINT"]) {
    process.on(signal, () => {
      asked.stop = true;
      setTimeout(forceExit, STOP_TIMEOUT_MS).unref();
      wake();
    });
  }
  return {
    async next(): Promise<"stop" | "reload"> {
      if (!asked.stop && !asked.reload) await new Promise<void>((woken) => (wake = woken));
      asked.reload = false;
      return asked.stop ? "stop" : "reload";
    },
  };
}

function forceExit(): never {
  process.stderr.write(`linemeter: still not stopped after ${STOP_TIMEOUT_MS / 1000}s, so ending now.\n`);
  process.exit(1);
}
