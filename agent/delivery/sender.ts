// Sends batches to the collector, one request at a time: first any kept ones that its ledger lacks, and then the queue.

import type { Component } from "../../common/components.ts";
import { messageOf } from "../../common/failure.ts";
import type { Log } from "../../common/log.ts";
import { packageVersion } from "../../common/shipped.ts";
import { type Deliver, MAX_DELIVERY_BATCHES, Refusal, type Report } from "../protocol.ts";
import type { Kept } from "./kept.ts";
import { fromKept, fromQueue, type Shipment } from "./shipments.ts";
import type { Spool } from "./spool.ts";
import { createThinner } from "./thinning.ts";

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
  kept: Kept;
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
  const { agent, devices, spool, kept, deliver, unspooledMs, heartbeatMs = HEARTBEAT_MS } = options;
  const version = packageVersion();
  const thinIfFull = createThinner(spool, log);
  const link: LinkState = { deliveredMs: null, fault: null, failures: 0 };
  const [stopping, aborting] = [new AbortController(), new AbortController()];
  let [maxBatches, backoffMs, devicesReported] = [MAX_DELIVERY_BATCHES, 0, false];
  let [running, wake] = [Promise.resolve(), () => {}];
  /** The number through which the ledger is believed to hold every batch. */
  let held = kept.last();
  const isResending = () => held < kept.last();

  function reportOn({ left, clockStepsMs, position }: Shipment): Report {
    return {
      agent,
      version,
      clockMs: Date.now(),
      spool: { ...left, oldestMs: left.oldestMs ?? unspooledMs(), keptSinceMs: kept.sinceMs() },
      clockStepsMs,
      // Send the device list only once the backlog is empty, because old batches may mention removed devices.
      devices: !devicesReported && left.batches === 0 && !isResending() ? devices : undefined,
      position,
    };
  }

  async function sendOldest(): Promise<void> {
    const shipment = await (isResending()
      ? fromKept(spool, kept, held, maxBatches)
      : fromQueue(spool, kept, maxBatches));
    const { batches, position } = shipment;
    const report = reportOn(shipment);
    try {
      const { holds, ...receipt } = await deliver({ report, batches }, aborting.signal);
      if (holds !== undefined && holds < position.after) {
        log.warn("the collector's ledger lacks readings that it had acknowledged, so they are being sent again");
        [held, devicesReported] = [holds, false];
        return;
      }
      if (receipt.batches !== batches.length) throw new Error("the answer is not for the batches that were sent");
      const causes = new Map(receipt.refused.map(({ batch, cause }) => [batch, cause]));
      for (const [at, cause] of causes) await shipment.setAside(at, cause);
      // A collector that does not answer the position could never ask for the batches again.
      await shipment.acknowledge(causes, holds !== undefined);
      held = Math.min(position.through, kept.last());
      devicesReported ||= report.devices !== undefined;
      maxBatches = Math.min(MAX_DELIVERY_BATCHES, maxBatches * 2);
    } catch (error) {
      // Halve the next request: a smaller one may fit a proxy's size limit, or cross a slow link before the timeout.
      const tooLarge = error instanceof Refusal && error.status === 413;
      if (tooLarge || !(error instanceof Refusal)) maxBatches = Math.max(1, Math.floor(batches.length / 2));
      if (!tooLarge || batches.length === 0) throw error;
      if (batches.length === 1) await shipment.setAside(0, error.message);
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
    const dueAt = () => Math.max(retryAt, spool.entries.length > 0 || isResending() ? 0 : heartbeatAt);
    while (!stopping.signal.aborted) {
      try {
        if (performance.now() >= refreshAt) {
          refreshAt = performance.now() + heartbeatMs;
          await spool.refresh();
          await kept.measureDisk();
        }
        await thinIfFull(stopping.signal);
        await kept.trim(spool.state().bytes);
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
