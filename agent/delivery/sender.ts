// Carries batches from the spool to the collector, one request at a time, and deletes only what is acknowledged.

import type { Component } from "../../common/components.ts";
import { messageOf } from "../../common/failure.ts";
import type { Log } from "../../common/log.ts";
import { packageVersion } from "../../common/shipped.ts";
import { type Deliver, expandedBytes, MAX_DELIVERY_BATCHES, Refusal, type Report } from "../protocol.ts";
import { clockSetting, clockStepMs } from "./clock.ts";
import type { Entry, Spool } from "./spool.ts";
import { createThinner } from "./thinning.ts";

/** A request is kept small, so that a backlog holds up neither the link nor the collector's other agents. */
const REQUEST_BYTES = 900_000;
const REQUEST_EXPANDED_BYTES = 4_000_000;
const HEARTBEAT_MS = 30_000;
const FIRST_PAUSE_MS = 250;
const LONGEST_PAUSE_MS = 15_000;
const LONGEST_ASKED_PAUSE_MS = 60_000;
/** On the way out, what is left is offered for this long. The rest waits in the spool. */
const PARTING_MS = 3000;

export interface Errand {
  agent: string;
  devices: string[];
  spool: Spool;
  deliver: Deliver;
  /** With nothing to deliver, it reports this often all the same. */
  heartbeatMs?: number;
  /** When the oldest poll that is not yet in the spool began. */
  unspooledMs(): number | null;
}

export interface LinkState {
  deliveredMs: number | null;
  /** Why the latest request failed, if it did. */
  fault: string | null;
  failures: number;
}

export interface Courier extends Component {
  /** Says that the spool has grown. */
  wake(): void;
  readonly link: Readonly<LinkState>;
}

export function createCourier(errand: Errand, log: Log): Courier {
  const { agent, devices, spool, deliver, unspooledMs, heartbeatMs = HEARTBEAT_MS } = errand;
  const version = packageVersion();
  const makeRoom = createThinner(spool, log);
  const link: LinkState = { deliveredMs: null, fault: null, failures: 0 };
  const [stopping, givingUp] = [new AbortController(), new AbortController()];
  let [mostBatches, pauseMs, devicesTold] = [MAX_DELIVERY_BATCHES, 0, false];
  let [running, wake] = [Promise.resolve(), () => {}];

  async function load(): Promise<Map<Entry, Buffer>> {
    const loaded = new Map<Entry, Buffer>();
    let [bytes, expanded] = [0, 0];
    for (const entry of spool.entries.slice(0, mostBatches)) {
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
      // Not before the backlog is gone, since that may name devices which have since been removed.
      devices: !devicesTold && state.batches === 0 ? devices : undefined,
    };
  }

  async function sendOldest(): Promise<void> {
    const loaded = await load();
    const entries = [...loaded.keys()];
    const report = reportOn(entries);
    try {
      const receipt = await deliver({ report, batches: [...loaded.values()] }, givingUp.signal);
      if (receipt.batches !== entries.length) throw new Error("the answer is not for the batches that were sent");
      const causes = new Map(receipt.refused.map(({ batch, cause }) => [entries[batch], cause]));
      for (const [entry, cause] of causes) if (entry) await spool.setAside(entry, cause);
      await spool.remove(entries.filter((entry) => !causes.has(entry)));
      devicesTold ||= report.devices !== undefined;
      mostBatches = Math.min(MAX_DELIVERY_BATCHES, mostBatches * 2);
    } catch (error) {
      // A smaller request may pass a proxy's limit, or cross a poor link in time.
      const tooLarge = error instanceof Refusal && error.status === 413;
      if (tooLarge || !(error instanceof Refusal)) mostBatches = Math.max(1, Math.floor(entries.length / 2));
      const [only, another] = entries;
      if (!tooLarge || !only) throw error;
      if (!another) await spool.setAside(only, error.message);
    }
  }

  /** One request. Gives how long to wait before the next if it failed, and 0 if it did not. */
  async function attempt(): Promise<number> {
    try {
      await sendOldest();
      if (link.fault !== null) log.info({ waiting: spool.state().readings }, "the collector takes readings again");
      Object.assign(link, { deliveredMs: Date.now(), fault: null });
      pauseMs = 0;
      return 0;
    } catch (err) {
      if (link.fault !== messageOf(err) && !givingUp.signal.aborted) {
        log.warn({ err }, "readings cannot be delivered, and are kept in the spool");
      }
      Object.assign(link, { fault: messageOf(err), failures: link.failures + 1 });
      pauseMs = Math.min(LONGEST_PAUSE_MS, pauseMs * 2 || FIRST_PAUSE_MS);
      const askedMs = err instanceof Refusal ? err.retryAfterMs : undefined;
      // Agents that lost the collector together should not all return together.
      return Math.min(askedMs || pauseMs, LONGEST_ASKED_PAUSE_MS) * (1 + Math.random() / 4);
    }
  }

  async function loop(): Promise<void> {
    // These are monotonic times, which setting the clock does not move.
    let [retryAt, heartbeatAt, tidyAt] = [0, 0, 0];
    const dueAt = () => Math.max(retryAt, spool.entries.length > 0 ? 0 : heartbeatAt);
    while (!stopping.signal.aborted) {
      try {
        if (performance.now() >= tidyAt) {
          tidyAt = performance.now() + heartbeatMs;
          await spool.tidy();
        }
        await makeRoom(stopping.signal);
      } catch (err) {
        log.error({ err }, "the spool could not be put in order");
      }
      if (performance.now() >= dueAt()) {
        const waitMs = await attempt();
        retryAt = performance.now() + waitMs;
        heartbeatAt = waitMs > 0 ? retryAt : retryAt + heartbeatMs;
      } else if (!stopping.signal.aborted) await rest(dueAt() - performance.now());
    }
    while (spool.entries.length > 0 && link.fault === null && !givingUp.signal.aborted) await attempt();
  }

  function rest(ms: number): Promise<void> {
    return new Promise((rested) => {
      const timer = setTimeout(rested, Math.max(1, Math.ceil(ms)));
      wake = () => rested(clearTimeout(timer));
    });
  }

  return {
    link,
    wake: () => wake(),
    async start() {
      running = loop();
    },
    async stop() {
      const deadline = setTimeout(() => givingUp.abort(), PARTING_MS);
      stopping.abort();
      wake();
      await running;
      clearTimeout(deadline);
    },
  };
}
