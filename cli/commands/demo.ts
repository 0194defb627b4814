import { once } from "node:events";
import { mkdirSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import type { Command } from "commander";
import { Failure, reasonOf } from "../../common/failure.ts";
import { createDemo } from "../demo/demo.ts";
import { say } from "../output.ts";

const DEFAULT_PORT = 8470;

/** Returns a loopback address on the default port, or on port 0 (any free port) if the default is in use. */
async function freeAddress(): Promise<string> {
  const probe = createServer().listen(DEFAULT_PORT, "127.0.0.1");
  const port = await once(probe, "listening").then(
    () => DEFAULT_PORT,
    () => 0,
  );
  await new Promise((closed) => probe.close(closed));
  return `127.0.0.1:${port}`;
}

function emptyFolder(path: string): string {
  let cause = "the folder is not empty";
  try {
    mkdirSync(path, { recursive: true });
    if (readdirSync(path).length === 0) return resolve(path);
  } catch (error) {
    cause = reasonOf(error);
  }
  throw new Failure({ place: path, cause, remedy: "Name a new folder, so that the demo overwrites nothing" });
}

export function define(command: Command): void {
  command
    .description("run a complete example site on simulated devices")
    .option("--dir <folder>", "keep the demo's site in this new folder (default: a temporary one)")
    .option("--listen <address>", `where the dashboard listens (default: 127.0.0.1:${DEFAULT_PORT}, or any free port)`)
    .option("--once", "stop after showing the records")
    .action(async (options: { dir?: string; listen?: string; once?: boolean }) => {
      const stopAsked = new Promise((asked) => {
        for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, asked);
      });
      const folder =
        options.dir === undefined ? mkdtempSync(join(tmpdir(), "linemeter-demo-")) : emptyFolder(options.dir);
      const demo = createDemo(folder, options.listen ?? (await freeAddress()));
      try {
        await demo.start();
        if (!options.once) {
          say("Press Ctrl-C to stop.");
          await stopAsked;
        }
        await demo.stop();
      } finally {
        if (options.dir === undefined) rmSync(folder, { recursive: true, force: true });
      }
    });
}
