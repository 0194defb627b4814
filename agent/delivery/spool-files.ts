// The spool's layout on disk: one file for each batch, with the queue's metadata in the file name.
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
    /** Damaged or rejected batches, each with a `.why` file that gives the reason. */
    aside: join(home, "aside"),
    /** Batches requeued from `aside`. A running agent moves them into the queue. */
    returned: join(home, "returned"),
    /** Acknowledged batches, unless `spool.keep_in` names another folder. */
    kept: join(home, "kept"),
    thinned: join(home, "thinned"),
  };
}

export interface BatchMetadata {
  sequence: number;
  firstMs: number;
  readings: number;
  clock: ClockSetting;
}

export function fileName({ sequence, firstMs, readings, clock }: BatchMetadata): string {
  return `${String(sequence).padStart(12, "0")}_${firstMs}_${readings}_${clock.boot}_${clock.zeroMs}.batch`;
}

export function parseFileName(name: string): BatchMetadata | undefined {
  const match = /^(\d{12})_(\d{1,15})_(\d{1,9})_(\w{1,8})_(-?\d{1,15})\.batch$/.exec(name);
  if (!match) return undefined;
  const [, sequence, firstMs, readings, boot = "", zeroMs] = match;
  const clock = { boot, zeroMs: Number(zeroMs) };
  return { sequence: Number(sequence), firstMs: Number(firstMs), readings: Number(readings), clock };
}

/** Sorted oldest first. A missing folder counts as empty. */
export function namesIn(folder: string, ending = ".batch"): string[] {
  return existsSync(folder)
    ? readdirSync(folder)
        .filter((name) => name.endsWith(ending))
        .sort()
    : [];
}

/** A file's size on disk, in whole blocks. For a small file this is far more than its length. */
export function diskUsage(bytes: number): number {
  return Math.max(1, Math.ceil(bytes / BLOCK_BYTES)) * BLOCK_BYTES;
}

export function diskUsageOf(file: string): number {
  return diskUsage(statSync(file, { throwIfNoEntry: false })?.size ?? 0);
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

/** Reads only the folders, so it works whether or not an agent is running. */
export function* spooledBatches(paths: SpoolPaths): Generator<SpooledBatch> {
  checkSpoolFormat(paths);
  for (const folder of [paths.aside, paths.returned, paths.queue]) {
    const aside = folder === paths.aside;
    for (const name of namesIn(folder)) {
      const { firstMs = null, readings = null } = parseFileName(name) ?? {};
      const cause = aside ? readNote(join(folder, `${name}.why`)) : null;
      const bytes = diskUsageOf(join(folder, name));
      yield { name, state: aside ? "set aside" : "queued", firstMs, readings, bytes, cause };
    }
  }
}

/**
 * Requeues the set-aside batches and returns their count. Their clock offset is cleared: the operator accepts their
 * times.
 */
export function requeueSetAside(paths: SpoolPaths): number {
  return emptyAside(paths, (name, at) => {
    const metadata = parseFileName(name) ?? { sequence: at, firstMs: Date.now(), readings: 0 };
    const requeued = fileName({ ...metadata, clock: { boot: "vouched", zeroMs: 0 } });
    renameSync(join(paths.aside, name), join(paths.returned, requeued));
  });
}

export function discardSetAside(paths: SpoolPaths): number {
  return emptyAside(paths, (name) => rmSync(join(paths.aside, name), { force: true }));
}

function emptyAside(paths: SpoolPaths, remove: (name: string, at: number) => void): number {
  checkSpoolFormat(paths);
  const names = namesIn(paths.aside);
  for (const [at, name] of names.entries()) {
    remove(name, at);
    rmSync(join(paths.aside, `${name}.why`), { force: true });
  }
  return names.length;
}
