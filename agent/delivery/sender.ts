// Sends batches from the spool to the collector, one request at a time, and deletes only those acknowledged.

import type { Component } from "../../common/components.ts";
import { messageOf } from "../../common/failure.ts";
import type { Log } from "../../common/log.ts";
import { packageVersion } from "../../common/shipped.ts";
import { type Deliver, expandedBytes, MAX_DELIVERY_BATCHES, Refusal, type Report } from "../protocol.ts";
import { clockSetting, clockStepMs } from "./clock.ts";
import type { Entry, Spool } from "./spool.ts";
import { createThinner } from "./thinning.ts";

/** Requests are kept small, so that a backlog blocks neither the link nor the collector's other agents. */
const REQUEST_BYTES = 900_000;
const REQUEST_EXPANDED_BYTES = 4_000_000;
const HEARTBEAT_MS = 30_000;
const MIN_BACKOFF_MS = 250;
const MAX_BACKOFF_MS = 15_000;
const MAX_RETRY_AFTER_MS = 60_000;
/** How long to keep delivering during shutdown. Anything left stays in the spool. */
const SHUTDOWN_DRAIN_MS = 3000;

export interface SenderOptions {
  agent: string;
  devices: string[];
  spool: Spool;
  deliver: Deliver;
  /** How often to send a report when there are no batches to deliver. */
  heartbeatMs?: number;
  /** The start time of the oldest poll that is not yet in the spool. */
  unspooledMs(): number | null;
}

export interface LinkState {
  deliveredMs: number | null;
  /** Why the latest request failed, if it did. */
  fault: string | null;
  failures: number;
}

export interface Sender extends Component {
  /** Call this after adding a batch to the spool. */
  wake(): void;
  readonly link: Readonly<LinkState>;
}

export function createSender(options: SenderOptions, log: Log): Sender {
  const { agent, devices, spool, deliver, unspooledMs, heartbeatMs = HEARTBEAT_MS } = options;
  const version = packageVersion();
  const thinIfFull = createThinner(spool, log);
  const link: LinkState = { deliveredMs: null, fault: null, failures: 0 };
  const [stopping, aborting] = [new AbortController(), new AbortController()];
  let [maxBatches, backoffMs, devicesReported] = [MAX_DELIVERY_BATCHES, 0, false];
  let [running, wake] = [Promise.resolve(), () => {}];

  async function load(): Promise<Map<Entry, Buffer>> {
    const loaded = new Map<Entry, Buffer>();
    let [bytes, expanded] = [0, 0];
    for (const entry of spool.entries.slice(0, maxBatches)) {
      const batch = await spool.read(entry);
      if (!batch) continue;
      bytes += batch.length;
      expanded += expandedBytes(batch);
      if (loaded.size > 0 && (bytes > REQUEST_BYTES || expanded > REQUEST_EXPANDED_BYTES)) break;
      loaded.set(entry, batch);
    }
    return loaded;
  }

  function reportOn(entries: Entry[]): Report {
    const [state, clock] = [spool.state(entries), clockSetting()];
    return {
      agent,
      version,
      clockMs: Date.now(),
      spool: { ...state, oldestMs: state.oldestMs ?? unspooledMs() },
      clockStepsMs: entries.map((entry) => clockStepMs(entry.clock, clock)),
      // Send the device list only once the backlog is empty, because old batches may mention removed devices.
      devices: !devicesReported && state.batches === 0 ? devices : undefined,
    };
  }

  async function sendOldest(): Promise<void> {
    const loaded = await load();
    const entries = [...loaded.keys()];
    const report = reportOn(entries);
    try {
      const receipt = await deliver({ report, batches: [...loaded.values()] }, aborting.signal);
      if (receipt.batches !== entries.length) throw new Error("the answer is not for the batches that were sent");
      const causes = new Map(receipt.refused.map(({ batch, cause }) => [entries[batch], cause]));
      for (const [entry, cause] of causes) if (entry) await spool.setAside(entry, cause);
      await spool.remove(entries.filter((entry) => !causes.has(entry)));
      devicesReported ||= report.devices !== undefined;
      maxBatches = Math.min(MAX_DELIVERY_BATCHES, maxBatches * 2);
    } catch (error) {
      // Halve the next request: a smaller one may fit a proxy's size limit, or cross a slow link before the timeout.
      const tooLarge = error instanceof Refusal && error.status === 413;
      if (tooLarge || !(error instanceof Refusal)) maxBatches = Math.max(1, Math.floor(entries.length / 2));
      const [only, another] = entries;
      if (!tooLarge || !only) throw error;
      if (!another) await spool.setAside(only, error.message);
    }
  }

  /** Makes one request. Returns the delay before retrying, or 0 on success. */
  async function attempt(): Promise<number> {
    try {
      await sendOldest();
      if (link.fault !== null)
        log.info({ waiting: spool.state().readings }, "the collector is accepting readings again");
      Object.assign(link, { deliveredMs: Date.now(), fault: null });
      backoffMs = 0;
      return 0;
    } catch (err) {
      if (link.fault !== messageOf(err) && !aborting.signal.aborted) {
        log.warn({ err }, "readings cannot be delivered, and are kept in the spool");
      }
      Object.assign(link, { fault: messageOf(err), failures: link.failures + 1 });
      backoffMs = Math.min(MAX_BACKOFF_MS, backoffMs * 2 || MIN_BACKOFF_MS);
      const askedMs = err instanceof Refusal ? err.retryAfterMs : undefined;
      // Add jitter, so that agents that lost the collector at the same time do not all retry at once.
      return Math.min(askedMs || backoffMs, MAX_RETRY_AFTER_MS) * (1 + Math.random() / 4);
    }
  }

  async function loop(): Promise<void> {
    // These are monotonic times, unaffected by changes to the wall clock.
    let [retryAt, heartbeatAt, refreshAt] = [0, 0, 0];
    const dueAt = () => Math.max(retryAt, spool.entries.length > 0 ? 0 : heartbeatAt);
    while (!stopping.signal.aborted) {
      try {
        if (performance.now() >= refreshAt) {
          refreshAt = performance.now() + heartbeatMs;
          await spool.refresh();
        }
        await thinIfFull(stopping.signal);
      } catch (err) {
        log.error({ err }, "the spool could not be refreshed or thinned");
      }
      if (performance.now() >= dueAt()) {
        const waitMs = await attempt();
        retryAt = performance.now() + waitMs;
        heartbeatAt = waitMs > 0 ? retryAt : retryAt + heartbeatMs;
      } else if (!stopping.signal.aborted) await sleep(dueAt() - performance.now());
    }
    while (spool.entries.length > 0 && link.fault === null && !aborting.signal.aborted) await attempt();
  }

  function sleep(ms: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, Math.max(1, Math.ceil(ms)));
      wake = () => resolve(clearTimeout(timer));
    });
  }

  return {
    link,
    wake: () => wake(),
    async start() {
      running = loop();
    },
    async stop() {
      const deadline = setTimeout(() => aborting.abort(), SHUTDOWN_DRAIN_MS);
      stopping.abort();
      wake();
      await running;
      clearTimeout(deadline);
    },
  };
}
