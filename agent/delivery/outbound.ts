// Connects the batcher, the spool and the sender, which take a finished poll to the collector.

import { join } from "node:path";
import type { Component } from "../../common/components.ts";
import { takeLock } from "../../common/lock.ts";
import type { Log } from "../../common/log.ts";
import { pathFrom } from "../../config/settings.ts";
import type { Poll, SpoolState } from "../protocol.ts";
import { createBatcher } from "./batcher.ts";
import { openKept } from "./kept.ts";
import { createSender, type LinkState, type SenderOptions } from "./sender.ts";
import { Spool } from "./spool.ts";
import { spoolPaths } from "./spool-files.ts";

export interface Outbound extends Pick<Component, "stop"> {
  add(poll: Poll): void;
  /** Resolves when every poll added so far is in the spool. */
  flush(): Promise<void>;
  /** Like `add` and `flush`, for what must survive a crash. False means that it may not. */
  store(polls: Poll[]): Promise<boolean>;
  state(): { spool: SpoolState; link: LinkState };
}

/** Locks the spool and starts delivering its batches. */
export async function openOutbound(
  settings: { file: string; data_dir: string; spool: { limit: number; keep: number; keep_in?: string } },
  options: Pick<SenderOptions, "agent" | "devices" | "deliver" | "heartbeatMs">,
  log: Log,
): Promise<Outbound> {
  const paths = spoolPaths(settings);
  const elsewhere = settings.spool.keep_in && pathFrom(settings, settings.spool.keep_in);
  const locks = [await takeLock(paths.lock, "this spool")];
  const release = () => {
    for (const unlock of locks) unlock();
  };
  try {
    if (elsewhere) locks.push(await takeLock(join(elsewhere, "kept.lock"), "the folder in spool.keep_in"));
    const spool = new Spool(paths, settings.spool.limit, log);
    const kept = await openKept(elsewhere || paths.kept, settings.spool, log);
    const batcher = createBatcher(spool, log, () => sender.wake());
    const sender = createSender({ ...options, spool, kept, unspooledMs: batcher.oldestMs }, log);
    await sender.start();
    return {
      add: batcher.add,
      flush: batcher.flush,
      store: batcher.store,
      state: () => ({ spool: spool.state(), link: sender.link }),
      stop: () => batcher.flush().then(sender.stop).finally(release),
    };
  } catch (error) {
    release();
    throw error;
  }
}
