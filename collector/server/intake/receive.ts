// Commits a delivery. The returned receipt is the acknowledgement, after which the batches leave the agent's queue.

import {
  type Delivery,
  expandedBytes,
  MAX_CLOCK_SKEW_MS,
  MAX_EXPANDED_BYTES,
  Malformed,
  openBatch,
  type Poll,
  type Receipt,
  Refusal,
  unpackPoll,
} from "../../../agent/protocol.ts";
import { Failure, messageOf, quote } from "../../../common/failure.ts";
import { formatDuration } from "../../../common/units.ts";
import {
  findAgent,
  heldThrough,
  keepOnlyDevices,
  saveAgent,
  saveHeldThrough,
  savePollHealth,
} from "../../ledger/agents.ts";
import { clearAlarm, raiseAlarm } from "../../ledger/alarms.ts";
import type { Ledger } from "../../ledger/ledger.ts";
import { isPolled } from "../../ledger/ports.ts";
import { assignSource, findSource, keepOnlySources } from "../../ledger/radius-sources.ts";
import { markTokenUsed } from "../../ledger/tokens.ts";
import { MAX_AHEAD_MS } from "../../readings/clock-jumps.ts";
import { underSoldNames } from "../../readings/former-names.ts";
import { ingestPolls } from "../../readings/ingest.ts";
import { ingestLineHealth } from "../../readings/line-health.ts";
import type { Site } from "../../site/site.ts";
import { clockAlarm, deliveryAlarms, gapAlarm, WRONG_CLOCK } from "./alarms.ts";

/** The agent that is delivering. Its name comes from its token, so one agent cannot pose as another. */
export interface Sender {
  name: string;
  /** `tokenId`, `address` and `devices` are null for the agent inside `linemeter run`. */
  tokenId: number | null;
  address: string | null;
  devices: string[] | null;
}

/** A batch's usable polls, and the cause if any of the batch is refused. */
interface Opened {
  polls: Poll[];
  cause?: string;
}

function open(batch: Buffer, clockStepMs: number, allowed: Set<string> | null): Opened {
  // The agent's clock is correct now, so a step since this batch means that the batch's times are wrong by that much.
  if (Math.abs(clockStepMs) > MAX_CLOCK_SKEW_MS) {
    const wrong = `${formatDuration(Math.abs(clockStepMs))} ${clockStepMs > 0 ? "slow" : "fast"}`;
    return { polls: [], cause: `it was taken while the agent's clock was ${wrong}` };
  }
  try {
    const polls = openBatch(batch).map(unpackPoll);
    const foreign = allowed && polls.find((poll) => !allowed.has(poll.device));
    if (!foreign) return { polls };
    const cause = `the agent's token does not allow device ${quote(foreign.device)}`;
    return { polls: polls.filter((poll) => allowed.has(poll.device)), cause };
  } catch (error) {
    if (error instanceof Malformed) return { polls: [], cause: error.message };
    throw error;
  }
}

/** A name is either a polled device or a RADIUS source, whichever came first, so that two meters are never added. */
function refuseMixedSources(ledger: Ledger, opened: Opened[]): void {
  const isSource = new Map<string, boolean>();
  for (const batch of opened) {
    batch.polls = batch.polls.filter(({ device, accounting, readings }) => {
      if (!accounting && readings.length === 0) return true;
      const known = isSource.get(device) ?? (accounting ? !isPolled(ledger, device) : !!findSource(ledger, device));
      isSource.set(device, known);
      if (known === !!accounting) return true;
      batch.cause = `${quote(device)} cannot be both a polled device and a RADIUS source; give the newer one another id`;
      return false;
    });
  }
}

/**
 * Meters the batches, and returns the number of readings refused. If metering throws, each batch is retried alone and
 * the failing one is refused. Otherwise it would block the agent's spool for ever.
 */
function ingest(site: Site, opened: Opened[], nowMs: number): number {
  const polls = opened.flatMap((batch) => batch.polls).map((poll) => underSoldNames(site, poll));
  try {
    return site.ledger.write(() => {
      for (const { device, lineHealth } of polls)
        if (lineHealth) ingestLineHealth(site.ledger, device, lineHealth, nowMs);
      return ingestPolls(site, polls, nowMs).refused;
    });
  } catch (error) {
    const [only, another] = opened;
    if (error instanceof Failure || !only) throw error;
    if (another) return opened.reduce((refused, batch) => refused + ingest(site, [batch], nowMs), 0);
    Object.assign(only, { polls: [], cause: `metering failed on it: ${messageOf(error).slice(0, 500)}` });
    return 0;
  }
}

/**
 * `arrivedMs` is when the request began. Clock skew is measured from it, since a body can take minutes on a slow link.
 */
export function receive(site: Site, sender: Sender, delivery: Delivery, nowMs: number, arrivedMs = nowMs): Receipt {
  const { ledger } = site;
  const { report, batches } = delivery;
  if (batches.reduce((sum, batch) => sum + expandedBytes(batch), 0) > MAX_EXPANDED_BYTES) {
    throw new Refusal(413, `The delivery expands to over ${MAX_EXPANDED_BYTES / 1e6} MB. Send fewer batches at once.`);
  }
  const before = findAgent(ledger, sender.name);
  const agent = {
    name: sender.name,
    version: report.version,
    address: sender.address,
    seenMs: nowMs,
    clockSkewMs: report.clockMs - arrivedMs,
    deliveredThroughMs: Math.min(report.spool.oldestMs ?? arrivedMs, arrivedMs),
    spool: report.spool,
  };

  /** Records that the agent was heard from, though none of its batches were stored. */
  function saveContact(): void {
    const spool = { ...report.spool, thinned: before?.spool.thinned ?? 0 };
    saveAgent(ledger, { ...agent, spool, deliveredThroughMs: before?.deliveredThroughMs ?? arrivedMs });
  }

  if (Math.abs(agent.clockSkewMs) > MAX_CLOCK_SKEW_MS) {
    const alarm = clockAlarm(agent);
    ledger.write(() => {
      saveContact();
      raiseAlarm(ledger, alarm, nowMs);
    });
    throw new Refusal(409, new Failure(alarm).message);
  }

  // A restored ledger takes no new batch before those that it lacks, so that readings are metered in order.
  const { position } = report;
  const holds = position ? heldThrough(ledger, position.spool) : 0;
  if (position && holds < position.after) {
    ledger.write(saveContact);
    return { batches: 0, refused: [], holds };
  }

  const allowed = sender.devices && new Set(sender.devices);
  const opened = batches.map((batch, at) => open(batch, report.clockStepsMs[at] ?? 0, allowed));
  return ledger.write(() => {
    refuseMixedSources(ledger, opened);
    const refusedReadings = ingest(site, opened, nowMs);
    const refused = opened.flatMap(({ cause }, batch) => (cause === undefined ? [] : [{ batch, cause }]));
    saveAgent(ledger, agent);
    for (const poll of opened.flatMap((batch) => batch.polls)) {
      if (poll.accounting) assignSource(ledger, poll.device, agent.name);
      else if (!poll.lineHealth && poll.startedMs <= nowMs + MAX_AHEAD_MS)
        savePollHealth(ledger, agent.name, poll, nowMs + MAX_AHEAD_MS);
    }
    if (report.devices) keepOnlyDevices(ledger, agent.name, report.devices);
    if (report.devices) keepOnlySources(ledger, agent.name, report.devices);
    if (sender.tokenId !== null) markTokenUsed(ledger, sender.tokenId, nowMs);
    clearAlarm(ledger, WRONG_CLOCK, agent.name);
    const thinned = report.spool.thinned - (before?.spool.thinned ?? 0);
    const outcome = { claimedName: report.agent, refusedBatch: refused[0]?.cause, refusedReadings, thinned };
    for (const alarm of deliveryAlarms(agent.name, outcome)) raiseAlarm(ledger, alarm, nowMs);
    if (!position) return { batches: batches.length, refused };
    if (position.gap) raiseAlarm(ledger, gapAlarm(agent.name, position.gap, site.zone), nowMs);
    if (position.through !== holds) saveHeldThrough(ledger, position.spool, position.through);
    return { batches: batches.length, refused, holds: position.through };
  });
}
