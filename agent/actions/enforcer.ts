// Receives the collector's commands, applies and later lifts each restriction, and reports the outcomes.
import { setMaxListeners } from "node:events";
import type { Component } from "../../common/components.ts";
import type { Log } from "../../common/log.ts";
import { MINUTE_MS } from "../../common/units.ts";
import {
  type ActionCommand,
  type Deliver,
  type Delivery,
  MAX_COMMANDS,
  type Outcome,
  type Receipt,
  type RestrictCommand,
} from "../protocol.ts";
import { offersOf, readConfiguredActions } from "./configured-actions.ts";
import { createRowFinder } from "./rows.ts";
import {
  deleteRestriction,
  hasEnded,
  loadRestrictions,
  outcomeOf,
  type SavedRestriction,
  saveRestriction,
} from "./saved-restrictions.ts";
import { type ActionSettings, restrictionsFolder } from "./settings.ts";
import { type ActionContext, reread, restrict, resume } from "./steps.ts";

const TICK_MS = 1000;
const MAX_CONCURRENT_DEVICES = 16;
const MAX_BACKOFF_MS = MINUTE_MS;
/** How often all offers and outcomes are sent again, in case the collector's ledger was restored from a backup. */
const FULL_REPORT_MS = 5 * MINUTE_MS;
/** Finding a port takes a walk of its device, so restricted ports are read less often than counters. */
const POLLS_BETWEEN_REREADS = 3;

interface Enforcer extends Component {
  /** Adds the agent's offers and outcomes to a delivery, and accepts the commands in the response. */
  exchange(deliver: Deliver, delivery: Delivery, signal: AbortSignal): Promise<Receipt>;
}

/** An enforcer cannot be restarted after it stops. Start it only while this process holds the spool's lock. */
export function createEnforcer(settings: ActionSettings, log: Log): Enforcer {
  const folder = restrictionsFolder(settings);
  const actions = readConfiguredActions(settings);
  const stopping = new AbortController();
  setMaxListeners(MAX_CONCURRENT_DEVICES, stopping.signal);
  const restrictions = new Map<string, SavedRestriction>();
  const accepted = new Map<string, RestrictCommand>();
  const restoreRequested = new Set<string>();
  const unreported = new Map<string, Outcome>();
  const retries = new Map<string, { at: number; backoffMs: number }>();
  /** The job in progress on each device. A device's ports are changed one at a time. */
  const working = new Map<string, Promise<void>>();
  let ticker: NodeJS.Timeout | undefined;
  const toReread = new Set<SavedRestriction>();
  let [fullReportAt, rereadAt] = [0, 0];

  function remember(restriction: SavedRestriction): SavedRestriction {
    const { id, state, device, port, action, trouble } = restriction;
    restrictions.set(id, restriction);
    unreported.set(id, outcomeOf(restriction));
    const about = { restriction: id, device, port, action, state, trouble: trouble ?? undefined };
    log[trouble ? "warn" : "info"](about, "a restriction has changed");
    return restriction;
  }

  const context: ActionContext = {
    actions,
    findRow: createRowFinder(settings),
    stopping: stopping.signal,
    shouldEnd: ({ id, untilMs }) => restoreRequested.has(id) || Date.now() >= untilMs,
    isPortRestricted: ({ device, port }) =>
      [...restrictions.values()].some((it) => !hasEnded(it) && it.device === device && it.port === port),
    save: (restriction) => saveRestriction(folder, restriction).then(() => remember(restriction)),
    async trySave(restriction) {
      await saveRestriction(folder, restriction).catch((err) =>
        log.error({ err }, "a restriction's record could not be saved"),
      );
      return remember(restriction);
    },
  };

  function isDue(restriction: SavedRestriction): boolean {
    if (hasEnded(restriction) || (restriction.state === "applied" && !context.shouldEnd(restriction))) return false;
    return performance.now() >= (retries.get(restriction.id)?.at ?? 0);
  }

  /** Restores the device's due ports first, then applies at most one new restriction, or else reads one port again. */
  async function processDevice(device: string): Promise<void> {
    for (const restriction of [...restrictions.values()].filter((each) => each.device === device && isDue(each))) {
      if (stopping.signal.aborted) return;
      const backoffMs = Math.min(MAX_BACKOFF_MS, 2 * (retries.get(restriction.id)?.backoffMs ?? TICK_MS / 2));
      if (await resume(context, restriction)) retries.delete(restriction.id);
      else retries.set(restriction.id, { at: performance.now() + backoffMs, backoffMs });
    }
    const command = [...accepted.values()].find((each) => each.device === device);
    if (stopping.signal.aborted) return;
    if (command) return restrict(context, command).finally(() => accepted.delete(command.id));
    const applied = [...toReread].find((each) => each.device === device);
    if (!applied) return;
    toReread.delete(applied);
    if (restrictions.get(applied.id) !== applied) return;
    await reread(context, applied).catch((err) => {
      if (!stopping.signal.aborted) log.warn({ err, restriction: applied.id }, "a restricted port could not be read");
    });
  }

  function tick(): void {
    if (stopping.signal.aborted) return;
    if (performance.now() >= rereadAt) {
      rereadAt = performance.now() + POLLS_BETWEEN_REREADS * settings.poll.every;
      for (const each of restrictions.values()) if (each.state === "applied" && each.changes) toReread.add(each);
    }
    for (const { device } of [...[...restrictions.values()].filter(isDue), ...accepted.values(), ...toReread]) {
      if (working.has(device) || working.size >= MAX_CONCURRENT_DEVICES) continue;
      const work = processDevice(device).finally(() => {
        working.delete(device);
        tick();
      });
      working.set(device, work);
    }
  }

  function acceptCommand(command: ActionCommand): void {
    const { id } = command;
    const isKnown = restrictions.has(id) || accepted.has(id);
    if (command.verb === "restrict") {
      if (!isKnown) accepted.set(id, command);
    } else if (isKnown) restoreRequested.add(id);
    else unreported.set(id, { id, state: "unknown", appliedMs: null, endedMs: null, replaced: null, trouble: null });
  }

  async function acknowledge(outcome: Outcome): Promise<void> {
    const { id } = outcome;
    if (unreported.get(id) !== outcome) return;
    unreported.delete(id);
    if (!hasEnded(outcome) || !restrictions.delete(id)) return;
    restoreRequested.delete(id);
    await deleteRestriction(folder, id).catch((err) =>
      log.warn({ err }, "an ended restriction's record was not deleted"),
    );
  }

  return {
    async start() {
      for (const restriction of await loadRestrictions(folder, log)) restrictions.set(restriction.id, restriction);
      ticker = setInterval(tick, TICK_MS);
      tick();
    },
    async stop() {
      clearInterval(ticker);
      stopping.abort();
      await Promise.all(working.values());
    },
    async exchange(deliver, { report, batches }, signal) {
      // Report nothing until the saved restrictions are loaded, or the agent would answer `unknown` for real ones.
      if (!ticker) return deliver({ report, batches }, signal);
      const isFullReport = performance.now() >= fullReportAt;
      if (isFullReport)
        for (const restriction of restrictions.values()) unreported.set(restriction.id, outcomeOf(restriction));
      const outcomes = [...unreported.values()].slice(0, MAX_COMMANDS);
      const offers = isFullReport ? offersOf(actions) : undefined;
      const receipt = await deliver({ report: { ...report, actions: { offers, outcomes } }, batches }, signal);
      if (!receipt.commands) return receipt;
      if (isFullReport) fullReportAt = performance.now() + FULL_REPORT_MS;
      for (const command of receipt.commands) acceptCommand(command);
      for (const outcome of outcomes) await acknowledge(outcome);
      tick();
      return receipt;
    },
  };
}
