// Everything between a finished poll and the collector's acknowledgement.

import type { Component } from "../../common/components.ts";
import { takeLock } from "../../common/lock.ts";
import type { Log } from "../../common/log.ts";
import type { Poll, SpoolState } from "../protocol.ts";
import { createBatcher } from "./batcher.ts";
import { createCourier, type Errand, type LinkState } from "./sender.ts";
import { Spool } from "./spool.ts";
import { spoolPaths } from "./spool-files.ts";

export interface Outbound extends Pick<Component, "stop"> {
  add(poll: Poll): void;
  /** Resolves when every poll added so far is in the spool. */
  flush(): Promise<void>;
  state(): { spool: SpoolState; link: LinkState };
}

/** Takes the spool for this process, and begins to deliver what it holds. */
export async function openOutbound(
  settings: { file: string; data_dir: string; spool: { limit: number } },
  errand: Pick<Errand, "agent" | "devices" | "deliver" | "heartbeatMs">,
  log: Log,
): Promise<Outbound> {
  const paths = spoolPaths(settings);
  const release = await takeLock(paths.lock, "this spool");
  try {
    const spool = new Spool(paths, settings.spool.limit, log);
    const batcher = createBatcher(spool, log, () => courier.wake());
    const courier = createCourier({ ...errand, spool, unspooledMs: batcher.oldestMs }, log);
    await courier.start();
    return {
      add: batcher.add,
      flush: batcher.flush,
      state: () => ({ spool: spool.state(), link: courier.link }),
      stop: () => batcher.flush().then(courier.stop).finally(release),
    };
  } catch (error) {
    release();
    throw error;
  }
}
