// The queue of batches that the collector has yet to commit, oldest first. Its caller holds the spool's lock.
import { mkdirSync, renameSync, rmSync } from "node:fs";
import { readFile, unlink, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { codeOf, messageOf } from "../../common/failure.ts";
import { writeAtomically } from "../../common/files.ts";
import type { Log } from "../../common/log.ts";
import { checkBatchHeader, MAX_DELIVERY_BYTES, Malformed, type SpoolState } from "../protocol.ts";
import { type Aside, openAside } from "./set-aside.ts";
import {
  checkSpoolFormat,
  fileName,
  footprint,
  footprintOf,
  type Label,
  labelOf,
  namesIn,
  readNote,
  type SpoolPaths,
} from "./spool-files.ts";

/** While the disk refuses batches, this much waits in memory. */
const MAX_UNSAVED_BYTES = 16_000_000;

export interface Entry extends Label {
  bytes: number;
}

export class Spool {
  readonly #paths: SpoolPaths;
  readonly #limitBytes: number;
  readonly #log: Log;
  readonly #aside: Aside;
  readonly #unsaved = new Map<Entry, Buffer>();
  #entries: Entry[] = [];
  #totals = { bytes: 0, readings: 0 };
  #nextSequence: number;
  #thinned: number;
  #fault: string | null = null;

  constructor(paths: SpoolPaths, limitBytes: number, log: Log) {
    checkSpoolFormat(paths);
    for (const folder of [paths.queue, paths.aside, paths.returned]) mkdirSync(folder, { recursive: true });
    for (const draft of namesIn(paths.queue, ".part")) rmSync(join(paths.queue, draft), { force: true });
    const names = namesIn(paths.queue);
    for (const name of names.filter((name) => !labelOf(name))) {
      renameSync(join(paths.queue, name), join(paths.aside, name));
    }
    [this.#paths, this.#limitBytes, this.#log] = [paths, limitBytes, log];
    this.#aside = openAside(paths.aside, limitBytes / 10, log);
    this.#thinned = Number(/^\d{1,15}$/.exec(readNote(paths.thinned))?.[0] ?? 0);
    this.#adopt(names);
    // Batches outside the queue count too, so that one which returns sorts before all that came after it.
    const newest = [paths.queue, paths.aside, paths.returned].map((folder) => namesIn(folder).findLast(labelOf));
    this.#nextSequence = 1 + Math.max(...newest.map((name) => labelOf(name ?? "")?.sequence ?? 0));
  }

  get entries(): readonly Entry[] {
    return this.#entries;
  }

  /** 1 is full. */
  get fullness(): number {
    let unsavedBytes = 0;
    for (const entry of this.#unsaved.keys()) unsavedBytes += entry.bytes;
    return Math.max(this.#totals.bytes / this.#limitBytes, unsavedBytes / MAX_UNSAVED_BYTES);
  }

  /** As it will be without `leaving`, which are its oldest entries. */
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

  async append(label: Omit<Label, "sequence">, batch: Buffer): Promise<void> {
    const entry = { ...label, sequence: this.#nextSequence++, bytes: footprint(batch.length) };
    await this.#save(entry, batch);
    this.#entries.push(entry);
    this.#count(entry, 1);
  }

  /** Puts one batch in the place of several. It is written first, so a crash can only double readings, which is harmless. */
  async replace(sources: Entry[], label: Label, batch: Buffer): Promise<void> {
    const entry = { ...label, bytes: footprint(batch.length) };
    await this.#save(entry, batch);
    const at = this.#entries.findIndex((other) => sources.includes(other));
    this.#entries.splice(at, 0, entry);
    this.#count(entry, 1);
    await this.remove(sources, fileName(entry));
  }

  /** The batch's bytes, or nothing when it is torn or unreadable and has been set aside. */
  async read(entry: Entry): Promise<Buffer | undefined> {
    try {
      if (entry.bytes > MAX_DELIVERY_BYTES) throw new Malformed("the batch is too large to deliver");
      const batch = this.#unsaved.get(entry) ?? (await readFile(this.#fileOf(entry)));
      checkBatchHeader(batch);
      return batch;
    } catch (error) {
      // Running out of files or memory says nothing about this batch.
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

  async remove(entries: Entry[], spared?: string): Promise<void> {
    const files = entries.filter((entry) => !this.#unsaved.has(entry) && fileName(entry) !== spared);
    this.#forget(entries);
    // A file that survives is delivered again after a restart, and counts nothing then.
    await Promise.all(files.map((entry) => unlink(this.#fileOf(entry)).catch(() => {})));
  }

  async noteThinned(readings: number): Promise<void> {
    this.#thinned += readings;
    await writeFile(this.#paths.thinned, `${this.#thinned}\n`).catch(() => {});
  }

  /** Takes in what `linemeter spool` has changed, and offers the disk what it refused before. */
  async tidy(): Promise<void> {
    const { returned, queue } = this.#paths;
    const names = namesIn(returned).filter(labelOf);
    for (const name of names) renameSync(join(returned, name), join(queue, name));
    if (names.length > 0) this.#adopt(names);
    this.#aside.recount();
    for (const [entry, batch] of this.#unsaved) if (!(await this.#save(entry, batch))) break;
  }

  #adopt(names: string[]): void {
    for (const label of names.map(labelOf)) {
      if (!label) continue;
      const entry = { ...label, bytes: footprintOf(this.#fileOf(label)) };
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

  #fileOf(label: Label): string {
    return join(this.#paths.queue, fileName(label));
  }
}
