// Takes the collector's commands, sees each restriction through to its end, and reports what became of it.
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
import { offersOf, readRepertoire } from "./configured-actions.ts";
import { createRowFinder } from "./rows.ts";
import { deleteHold, type Hold, hasEnded, loadHolds, outcomeOf, saveHold } from "./saved-restrictions.ts";
import { type ActionSettings, holdsFolder } from "./settings.ts";
import { restrict, settle, type Workshop } from "./steps.ts";

const TICK_MS = 1000;
const DEVICES_AT_ONCE = 16;
const LONGEST_PAUSE_MS = MINUTE_MS;
/** Everything is told again this often, for a collector whose ledger was restored from a backup. */
const RETELL_MS = 5 * MINUTE_MS;

interface Enforcer extends Component {
  /** Adds the agent's news to a delivery, and takes the commands in the answer. */
  exchange(deliver: Deliver, delivery: Delivery, giveUp: AbortSignal): Promise<Receipt>;
}

/** Serves for one run. Start it only while this process has the spool's lock. */
export function createEnforcer(settings: ActionSettings, log: Log): Enforcer {
  const folder = holdsFolder(settings);
  const actions = readRepertoire(settings);
  const stopping = new AbortController();
  setMaxListeners(DEVICES_AT_ONCE, stopping.signal);
  const holds = new Map<string, Hold>();
  const accepted = new Map<string, RestrictCommand>();
  const recalled = new Set<string>();
  const untold = new Map<string, Outcome>();
  const retries = new Map<string, { at: number; pauseMs: number }>();
  /** Each device's work in hand, which is done one port at a time. */
  const working = new Map<string, Promise<void>>();
  let ticker: NodeJS.Timeout | undefined;
  let retellAt = 0;

  function remember(hold: Hold): Hold {
    const { id, state, device, port, action, trouble } = hold;
    holds.set(id, hold);
    untold.set(id, outcomeOf(hold));
    const about = { restriction: id, device, port, action, state, trouble: trouble ?? undefined };
    log[trouble ? "warn" : "info"](about, "a restriction has changed");
    return hold;
  }

  const shop: Workshop = {
    actions,
    findRow: createRowFinder(settings),
    stopping: stopping.signal,
    isOver: ({ id, untilMs }) => recalled.has(id) || Date.now() >= untilMs,
    isTaken: ({ device, port }) =>
      [...holds.values()].some((it) => !hasEnded(it) && it.device === device && it.port === port),
    commit: (hold) => saveHold(folder, hold).then(() => remember(hold)),
    async note(hold) {
      await saveHold(folder, hold).catch((err) => log.error({ err }, "a restriction's record could not be saved"));
      return remember(hold);
    },
  };

  function isDue(hold: Hold): boolean {
    if (hasEnded(hold) || (hold.state === "applied" && !shop.isOver(hold))) return false;
    return performance.now() >= (retries.get(hold.id)?.at ?? 0);
  }

  /** Ports are given back before any other is taken. */
  async function serve(device: string): Promise<void> {
    for (const hold of [...holds.values()].filter((each) => each.device === device && isDue(each))) {
      if (stopping.signal.aborted) return;
      const pauseMs = Math.min(LONGEST_PAUSE_MS, 2 * (retries.get(hold.id)?.pauseMs ?? TICK_MS / 2));
      if (await settle(shop, hold)) retries.delete(hold.id);
      else retries.set(hold.id, { at: performance.now() + pauseMs, pauseMs });
    }
    const command = [...accepted.values()].find((each) => each.device === device);
    if (command && !stopping.signal.aborted) await restrict(shop, command).finally(() => accepted.delete(command.id));
  }

  function tick(): void {
    if (stopping.signal.aborted) return;
    for (const { device } of [...[...holds.values()].filter(isDue), ...accepted.values()]) {
      if (working.has(device) || working.size >= DEVICES_AT_ONCE) continue;
      const work = serve(device).finally(() => {
        working.delete(device);
        tick();
      });
      working.set(device, work);
    }
  }

  function take(command: ActionCommand): void {
    const { id } = command;
    const isKnown = holds.has(id) || accepted.has(id);
    if (command.verb === "restrict") {
      if (!isKnown) accepted.set(id, command);
    } else if (isKnown) recalled.add(id);
    else untold.set(id, { id, state: "unknown", appliedMs: null, endedMs: null, replaced: null, trouble: null });
  }

  async function acknowledge(outcome: Outcome): Promise<void> {
    const { id } = outcome;
    if (untold.get(id) !== outcome) return;
    untold.delete(id);
    if (!hasEnded(outcome) || !holds.delete(id)) return;
    recalled.delete(id);
    await deleteHold(folder, id).catch((err) => log.warn({ err }, "an ended restriction's record was not deleted"));
  }

  return {
    async start() {
      for (const hold of await loadHolds(folder, log)) holds.set(hold.id, hold);
      ticker = setInterval(tick, TICK_MS);
      tick();
    },
    async stop() {
      clearInterval(ticker);
      stopping.abort();
      await Promise.all(working.values());
    },
    async exchange(deliver, { report, batches }, giveUp) {
      // Until its records are read, the agent would deny knowing restrictions that it holds.
      if (!ticker) return deliver({ report, batches }, giveUp);
      const retells = performance.now() >= retellAt;
      if (retells) for (const hold of holds.values()) untold.set(hold.id, outcomeOf(hold));
      const outcomes = [...untold.values()].slice(0, MAX_COMMANDS);
      const offers = retells ? offersOf(actions) : undefined;
      const receipt = await deliver({ report: { ...report, actions: { offers, outcomes } }, batches }, giveUp);
      if (!receipt.commands) return receipt;
      if (retells) retellAt = performance.now() + RETELL_MS;
      for (const command of receipt.commands) take(command);
      for (const outcome of outcomes) await acknowledge(outcome);
      tick();
      return receipt;
    },
  };
}
