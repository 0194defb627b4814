// The queue of batches that the collector has not yet committed, oldest first. The caller holds the spool's lock.
import { mkdirSync, renameSync, rmSync } from "node:fs";
import { readFile, unlink, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { codeOf, messageOf } from "../../common/failure.ts";
import { writeAtomically } from "../../common/files.ts";
import type { Log } from "../../common/log.ts";
import { checkBatchHeader, MAX_DELIVERY_BYTES, Malformed, type SpoolState } from "../protocol.ts";
import { clockSetting } from "./clock.ts";
import type { KeptBatch } from "./kept-files.ts";
import { openSetAside, type SetAside } from "./set-aside.ts";
import {
  type BatchMetadata,
  checkSpoolFormat,
  diskUsage,
  diskUsageOf,
  fileName,
  namesIn,
  parseFileName,
  readNote,
  type SpoolPaths,
} from "./spool-files.ts";

/** The most that is buffered in memory while the disk cannot be written. */
const MAX_UNSAVED_BYTES = 16_000_000;

export interface Entry extends BatchMetadata {
  bytes: number;
}

export class Spool {
  readonly #paths: SpoolPaths;
  readonly #limitBytes: number;
  readonly #log: Log;
  readonly #aside: SetAside;
  readonly #unsaved = new Map<Entry, Buffer>();
  #entries: Entry[] = [];
  #totals = { bytes: 0, readings: 0 };
  #nextSequence: number;
  #thinned: number;
  #fault: string | null = null;

  constructor(paths: SpoolPaths, limitBytes: number, log: Log) {
    checkSpoolFormat(paths);
    for (const folder of [paths.queue, paths.aside, paths.returned]) mkdirSync(folder, { recursive: true });
    for (const partial of namesIn(paths.queue, ".part")) rmSync(join(paths.queue, partial), { force: true });
    const names = namesIn(paths.queue);
    for (const name of names.filter((name) => !parseFileName(name))) {
      renameSync(join(paths.queue, name), join(paths.aside, name));
    }
    [this.#paths, this.#limitBytes, this.#log] = [paths, limitBytes, log];
    this.#aside = openSetAside(paths.aside, limitBytes / 10, log);
    this.#thinned = Number(/^\d{1,15}$/.exec(readNote(paths.thinned))?.[0] ?? 0);
    this.#adopt(names);
    // Include batches outside the queue, so that a requeued batch sorts before every batch made after it.
    const newest = [paths.queue, paths.aside, paths.returned].map((folder) => namesIn(folder).findLast(parseFileName));
    this.#nextSequence = 1 + Math.max(...newest.map((name) => parseFileName(name ?? "")?.sequence ?? 0));
  }

  get entries(): readonly Entry[] {
    return this.#entries;
  }

  /** False while any batch waits in memory because the disk refused it. */
  get isOnDisk(): boolean {
    return this.#unsaved.size === 0;
  }

  /** The fraction of the limit in use, on disk or in the memory buffer. 1 is full. */
  get fullness(): number {
    let unsavedBytes = 0;
    for (const entry of this.#unsaved.keys()) unsavedBytes += entry.bytes;
    return Math.max(this.#totals.bytes / this.#limitBytes, unsavedBytes / MAX_UNSAVED_BYTES);
  }

  /** The spool's state once `leaving`, its oldest entries, have been removed. */
  state(leaving: Entry[] = []): SpoolState {
    return {
      batches: this.#entries.length - leaving.length,
      readings: leaving.reduce((left, entry) => left - entry.readings, this.#totals.readings),
      bytes: leaving.reduce((left, entry) => left - entry.bytes, this.#totals.bytes),
      limitBytes: this.#limitBytes,
      oldestMs: this.#entries[leaving.length]?.firstMs ?? null,
      setAside: this.#aside.count(),
      thinned: this.#thinned,
      fault: this.#fault,
    };
  }

  async append(metadata: Omit<BatchMetadata, "sequence">, batch: Buffer): Promise<void> {
    const entry = { ...metadata, sequence: this.#nextSequence++, bytes: diskUsage(batch.length) };
    await this.#save(entry, batch);
    this.#entries.push(entry);
    this.#count(entry, 1);
  }

  /**
   * Replaces several batches with one. The new one is written first, so a crash can only duplicate readings, which is
   * harmless.
   */
  async replace(sources: Entry[], metadata: BatchMetadata, batch: Buffer): Promise<void> {
    const entry = { ...metadata, bytes: diskUsage(batch.length) };
    await this.#save(entry, batch);
    const at = this.#entries.findIndex((other) => sources.includes(other));
    this.#entries.splice(at, 0, entry);
    this.#count(entry, 1);
    await this.remove(sources, fileName(entry));
  }

  /** Returns the batch's bytes. A damaged or unreadable batch is set aside, and undefined is returned. */
  async read(entry: Entry): Promise<Buffer | undefined> {
    try {
      if (entry.bytes > MAX_DELIVERY_BYTES) throw new Malformed("the batch is too large to deliver");
      const batch = this.#unsaved.get(entry) ?? (await readFile(this.#fileOf(entry)));
      checkBatchHeader(batch);
      return batch;
    } catch (error) {
      // Running out of file descriptors or memory does not mean that the batch is bad.
      if (["EMFILE", "ENFILE", "ENOMEM"].includes(codeOf(error) ?? "")) throw error;
      await this.setAside(entry, messageOf(error));
      return undefined;
    }
  }

  async setAside(entry: Entry, cause: string): Promise<void> {
    const source = this.#unsaved.get(entry) ?? this.#fileOf(entry);
    this.#forget([entry]);
    await this.#aside.put(fileName(entry), source, cause);
  }

  /** Sets aside a batch that had left the queue, and was refused when it was sent again. */
  async setAsideKept({ firstMs, readings, batch }: KeptBatch, cause: string): Promise<void> {
    const name = fileName({ sequence: this.#nextSequence++, firstMs, readings, clock: clockSetting() });
    await this.#aside.put(name, batch, cause);
  }

  async remove(entries: Entry[], keptFileName?: string): Promise<void> {
    const files = entries.filter((entry) => !this.#unsaved.has(entry) && fileName(entry) !== keptFileName);
    this.#forget(entries);
    // Ignore a failed delete: the batch is delivered again after a restart, and duplicates are not counted.
    await Promise.all(files.map((entry) => unlink(this.#fileOf(entry)).catch(() => {})));
  }

  async noteThinned(readings: number): Promise<void> {
    this.#thinned += readings;
    await writeFile(this.#paths.thinned, `${this.#thinned}\n`).catch(() => {});
  }

  /** Picks up changes made by `linemeter spool`, and retries writing the batches that are buffered in memory. */
  async refresh(): Promise<void> {
    const { returned, queue } = this.#paths;
    const names = namesIn(returned).filter(parseFileName);
    for (const name of names) renameSync(join(returned, name), join(queue, name));
    if (names.length > 0) this.#adopt(names);
    this.#aside.recount();
    for (const [entry, batch] of this.#unsaved) if (!(await this.#save(entry, batch))) break;
  }

  #adopt(names: string[]): void {
    for (const metadata of names.map(parseFileName)) {
      if (!metadata) continue;
      const entry = { ...metadata, bytes: diskUsageOf(this.#fileOf(metadata)) };
      this.#entries.push(entry);
      this.#count(entry, 1);
    }
    this.#entries.sort((a, b) => a.sequence - b.sequence);
  }

  async #save(entry: Entry, batch: Buffer): Promise<boolean> {
    try {
      mkdirSync(this.#paths.queue, { recursive: true });
      const file = this.#fileOf(entry);
      await writeAtomically(file, batch, { partial: `${file}.part` });
      if (this.#fault !== null) this.#log.info("the spool can be written again");
      this.#fault = null;
      this.#unsaved.delete(entry);
      return true;
    } catch (err) {
      if (this.#fault === null) this.#log.error({ err }, "the spool cannot be written, so readings wait in memory");
      this.#fault = messageOf(err).slice(0, 500);
      this.#unsaved.set(entry, batch);
      return false;
    }
  }

  #forget(entries: Entry[]): void {
    for (const entry of entries) {
      this.#entries.splice(this.#entries.indexOf(entry), 1);
      this.#unsaved.delete(entry);
      this.#count(entry, -1);
    }
  }

  #count(entry: Entry, sign: 1 | -1): void {
    this.#totals.bytes += sign * entry.bytes;
    this.#totals.readings += sign * entry.readings;
  }

  #fileOf(metadata: BatchMetadata): string {
    return join(this.#paths.queue, fileName(metadata));
  }
}
