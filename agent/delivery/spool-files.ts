// The spool on disk: one file for each batch, whose name holds all that the queue needs to know.
import { existsSync, readdirSync, readFileSync, renameSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { Failure } from "../../common/failure.ts";
import { pathFrom } from "../../config/settings.ts";
import type { ClockSetting } from "./clock.ts";

const FORMAT = 1;
const BLOCK_BYTES = 4096;

export type SpoolPaths = ReturnType<typeof spoolPaths>;

export function spoolPaths(settings: { file: string; data_dir: string }) {
  const root = join(pathFrom(settings, settings.data_dir), "spool");
  const home = join(root, `v${FORMAT}`);
  return {
    root,
    lock: join(root, "lock"),
    queue: join(home, "queue"),
    /** Batches that were torn or refused, each beside a `.why` file. */
    aside: join(home, "aside"),
    /** Batches on their way back from `aside`, which a running agent looks for. */
    returned: join(home, "returned"),
    thinned: join(home, "thinned"),
  };
}

export interface Label {
  sequence: number;
  firstMs: number;
  readings: number;
  clock: ClockSetting;
}

export function fileName({ sequence, firstMs, readings, clock }: Label): string {
  return `${String(sequence).padStart(12, "0")}_${firstMs}_${readings}_${clock.boot}_${clock.zeroMs}.batch`;
}

export function labelOf(name: string): Label | undefined {
  const match = /^(\d{12})_(\d{1,15})_(\d{1,9})_(\w{1,8})_(-?\d{1,15})\.batch$/.exec(name);
  if (!match) return undefined;
  const [, sequence, firstMs, readings, boot = "", zeroMs] = match;
  const clock = { boot, zeroMs: Number(zeroMs) };
  return { sequence: Number(sequence), firstMs: Number(firstMs), readings: Number(readings), clock };
}

/** Oldest first. A folder that is not there is empty. */
export function namesIn(folder: string, ending = ".batch"): string[] {
  return existsSync(folder)
    ? readdirSync(folder)
        .filter((name) => name.endsWith(ending))
        .sort()
    : [];
}

/** What a file takes on disk, which for a small one is far more than its length. */
export function footprint(bytes: number): number {
  return Math.max(1, Math.ceil(bytes / BLOCK_BYTES)) * BLOCK_BYTES;
}

export function footprintOf(file: string): number {
  return footprint(statSync(file, { throwIfNoEntry: false })?.size ?? 0);
}

export function checkSpoolFormat({ root }: SpoolPaths): void {
  const newer = namesIn(root, "").find((name) => Number(/^v(\d+)$/.exec(name)?.[1]) > FORMAT);
  if (newer === undefined) return;
  throw new Failure({
    place: join(root, newer),
    cause: `this spool has format ${newer.slice(1)}, and this release reads format ${FORMAT}`,
    remedy: "Run the newer release until the spool is empty, then remove this folder",
  });
}

export function readNote(file: string): string {
  try {
    return readFileSync(file, "utf8").slice(0, 2000).trim();
  } catch {
    return "";
  }
}

export interface SpooledBatch {
  name: string;
  state: "queued" | "set aside";
  firstMs: number | null;
  readings: number | null;
  bytes: number;
  cause: string | null;
}

/** Reads the folders alone, so it works whether or not an agent runs. */
export function* spooledBatches(paths: SpoolPaths): Generator<SpooledBatch> {
  checkSpoolFormat(paths);
  for (const folder of [paths.aside, paths.returned, paths.queue]) {
    const aside = folder === paths.aside;
    for (const name of namesIn(folder)) {
      const { firstMs = null, readings = null } = labelOf(name) ?? {};
      const cause = aside ? readNote(join(folder, `${name}.why`)) : null;
      const bytes = footprintOf(join(folder, name));
      yield { name, state: aside ? "set aside" : "queued", firstMs, readings, bytes, cause };
    }
  }
}

/** Sends what was set aside round again, and says how many batches that is. Whoever asks vouches for their clock. */
export function requeueSetAside(paths: SpoolPaths): number {
  return emptyAside(paths, (name, at) => {
    const label = labelOf(name) ?? { sequence: at, firstMs: Date.now(), readings: 0 };
    const vouched = fileName({ ...label, clock: { boot: "vouched", zeroMs: 0 } });
    renameSync(join(paths.aside, name), join(paths.returned, vouched));
  });
}

export function discardSetAside(paths: SpoolPaths): number {
  return emptyAside(paths, (name) => rmSync(join(paths.aside, name), { force: true }));
}

function emptyAside(paths: SpoolPaths, takeAway: (name: string, at: number) => void): number {
  checkSpoolFormat(paths);
  const names = namesIn(paths.aside);
  for (const [at, name] of names.entries()) {
    takeAway(name, at);
    rmSync(join(paths.aside, `${name}.why`), { force: true });
  }
  return names.length;
}
