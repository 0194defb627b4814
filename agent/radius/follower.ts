// Follows a folder of detail files. A file's position moves only after its records are in the spool.
import { basename, dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Component } from "../../common/components.ts";
import { codeOf, reasonOf } from "../../common/failure.ts";
import type { AccountingRecord } from "../protocol.ts";
import type { DetailEntry } from "./detail.ts";
import { type DetailFile, FILE_START, findDetailFiles, readOn } from "./detail-files.ts";
import { type PortAttribute, recordFrom } from "./record.ts";
import type { Recorder } from "./recorder.ts";

const LOOK_EVERY_MS = 1000;
/** A folder of many thousand files is looked at less often, so that this takes a small share of a core. */
const REST_FACTOR = 20;
/** Slows the reading of old files to what the collector takes without holding up polls. */
const PAUSE_BETWEEN_CHUNKS_MS = 200;

export function recordsOf(entries: DetailEntry[], path: string, port: PortAttribute, note: Recorder["note"]) {
  return entries.flatMap((entry): AccountingRecord[] => {
    const place = `${path}, line ${entry.line}`;
    if ("fault" in entry) {
      note("bad-record", `${place}: ${entry.fault}`);
      return [];
    }
    // FreeRADIUS names each folder after the client that sent its records.
    const { record, unplaced } = recordFrom(entry.attributes, port, entry.arrivalMs, basename(dirname(path)));
    if (unplaced) note("no-port", place);
    return [record];
  });
}

export function createFollower(folder: string, port: PortAttribute, { files, store, note }: Recorder): Component {
  const stopping = new AbortController();
  const pause = (ms: number) => sleep(ms, undefined, { signal: stopping.signal }).catch(() => {});
  /** Each file's size and time of change when it was last read to its end. */
  const caughtUp = new Map<string, string>();
  let running = Promise.resolve();

  async function follow(file: DetailFile): Promise<void> {
    const version = `${file.size} ${file.changedMs}`;
    while (caughtUp.get(file.inode) !== version && !stopping.signal.aborted) {
      const read = await readOn(file, files[file.inode] ?? FILE_START);
      if (!read) return;
      const records = recordsOf(read.entries, file.path, port, note);
      while (!(await store(records))) {
        await pause(LOOK_EVERY_MS);
        if (stopping.signal.aborted) return;
      }
      files[file.inode] = read.next;
      if (read.more) await pause(PAUSE_BETWEEN_CHUNKS_MS);
      else caughtUp.set(file.inode, version);
    }
  }

  async function loop(): Promise<void> {
    while (!stopping.signal.aborted) {
      const started = performance.now();
      const found = await findDetailFiles(folder);
      const restMs = Math.min(30_000, Math.max(LOOK_EVERY_MS, REST_FACTOR * (performance.now() - started)));
      for (const fault of found.faults) note("unreadable", fault);
      const present = new Set(found.files.map(({ inode }) => inode));
      for (const inode of found.faults.length === 0 ? Object.keys(files) : []) {
        if (present.has(inode)) continue;
        delete files[inode];
        caughtUp.delete(inode);
      }
      for (const file of found.files) {
        await follow(file).catch((error) => {
          if (codeOf(error) !== "ENOENT") note("unreadable", `${file.path}: ${reasonOf(error)}`);
        });
      }
      await pause(restMs);
    }
  }

  return {
    async start() {
      running = loop();
    },
    async stop() {
      stopping.abort();
      await running;
    },
  };
}
