// One device's client, and what has been learned of how much it can be asked at once.

import { HOUR_MS } from "../../common/units.ts";
import type { Endpoint } from "../../config/fields.ts";
import { type Client, createClient } from "./client.ts";
import type { Credentials } from "./credentials.ts";
import { faultOf, SnmpFault } from "./fault.ts";

/** On a link that loses requests, a first try waits this many times the slowest recent reply, but no less than this. */
const QUICK_WAIT = { factor: 3, leastMs: 200, fade: 0.9 };
/** Replies vary in size, so requests keep to this share of a size that fails only at times. */
const MARGIN = 0.8;

export interface Target extends Credentials {
  address: Endpoint;
  timeout: number;
  retries: number;
  max_reply_bytes: number;
}

export interface Link {
  target: Target;
  client: Client;
  /** The reply size to aim for, and when it was last lowered or raised. */
  limitBytes: number;
  limitSetMs: number;
  /** The largest reply yet. Silence at a size that has worked is loss, not a limit. */
  provenBytes: number;
  lastDelayMs: number;
  /** The longest that a reply has taken. It fades with each later one, so that a single stall is forgotten. */
  slowestMs: number;
  /** Whether a request has been answered only when repeated. */
  lossy: boolean;
  shapes: Map<string, Shape>;
}

/** A column when it was last walked. Its length and bytes a value let replies be full and stop at its end. */
interface Shape {
  rows: number;
  valueBytes: number;
  /** Used again by later walks, so that each poll does not keep a copy for every column. */
  indexes: string[];
}

export function openLink(target: Target): Link {
  const client = createClient(target.address, target);
  const limitBytes = target.max_reply_bytes;
  return {
    target,
    client,
    limitBytes,
    limitSetMs: 0,
    provenBytes: 0,
    lastDelayMs: 0,
    slowestMs: 0,
    lossy: false,
    shapes: new Map(),
  };
}

/** A request, sized to fit the room that it was given. */
export interface Ask {
  bytes: number;
  /** Whether it is down to one value, and so cannot be made smaller. */
  least: boolean;
  /** Makes the request and takes in the reply. Gives the reply's size. */
  send(timeoutMs: number): Promise<number>;
  /** Gives up on the value that the device objects to, if that can be told. */
  abandon(fault: SnmpFault): boolean;
}

/** Sends what `next` asks until it has no more, riding out loss and size limits. Gives the fault that ended it early. */
export async function converse(link: Link, next: (roomBytes: number) => Ask | undefined): Promise<SnmpFault | null> {
  const { timeout, retries } = link.target;
  relax(link);
  let roomBytes = link.limitBytes;
  let misses = 0;
  let missedBytes = 0;
  let hurried = false;
  for (;;) {
    // The last try asks for one value, which tells a device that is silent above some size from a dead one.
    const lastTry = misses === retries;
    const ask = next(lastTry ? 0 : roomBytes);
    if (!ask) return null;
    const patientMs = Math.max(timeout, 2 * link.lastDelayMs) * (misses + 1);
    const waitMs = misses > 0 || hurried ? patientMs : Math.min(patientMs, quickWaitMs(link));
    try {
      const sentMs = performance.now();
      const bytes = await ask.send(waitMs);
      link.lastDelayMs = Math.min(performance.now() - sentMs, 5 * timeout);
      link.slowestMs = Math.max(QUICK_WAIT.fade * link.slowestMs, link.lastDelayMs);
      link.lossy ||= misses > 0 && !lastTry;
      link.provenBytes = Math.max(link.provenBytes, bytes);
      if (lastTry && missedBytes > 0) {
        roomBytes = missedBytes / 2;
        learnFromSilence(link, missedBytes);
      }
      misses = 0;
      hurried = false;
    } catch (error) {
      const fault = faultOf(error);
      // A quick try is an extra one, so a device that is merely slow still gets its full time.
      if (fault.kind === "silence" && waitMs < patientMs) {
        hurried = true;
        continue;
      }
      if (fault.kind === "silence" || fault.kind === "denied") {
        if (misses++ === retries) return fault.kind === "silence" ? unanswered(retries + 1) : fault;
        missedBytes = fault.kind === "silence" ? ask.bytes : 0;
        continue;
      }
      if (fault.ends) return fault;
      misses = 0;
      if (ask.abandon(fault)) roomBytes = link.limitBytes;
      else roomBytes = Math.min(roomBytes, ask.bytes) / 2;
      if (fault.kind === "tooBig" && !ask.least) setLimit(link, roomBytes);
    }
  }
}

/** Waiting out the whole timeout for each lost request would stretch a poll to many times its length. */
function quickWaitMs({ lossy, slowestMs }: Link): number {
  return lossy ? Math.max(QUICK_WAIT.leastMs, QUICK_WAIT.factor * slowestMs) : Number.POSITIVE_INFINITY;
}

/** For when requests of this size went unanswered, and one for a single value did not. */
function learnFromSilence(link: Link, missedBytes: number): void {
  const { provenBytes, limitBytes } = link;
  if (missedBytes > 1.1 * provenBytes) setLimit(link, missedBytes / 2);
  // Full replies have come before, so this was loss, or a limit that only the longest of them pass.
  else if (missedBytes > MARGIN * limitBytes) setLimit(link, Math.min(limitBytes, MARGIN * provenBytes));
}

function unanswered(tries: number): SnmpFault {
  return new SnmpFault("silence", `no reply came to ${tries} requests in a row`);
}

function setLimit(link: Link, bytes: number): void {
  link.limitBytes = Math.min(bytes, link.target.max_reply_bytes);
  link.limitSetMs = performance.now();
}

/** What looked like a limit or a poor link may have been a bad hour. */
function relax(link: Link): void {
  if (performance.now() - link.limitSetMs <= HOUR_MS) return;
  setLimit(link, Math.max(2 * link.limitBytes, 200));
  link.lossy = false;
}

/** Roughly what a reply takes besides its values: the envelope, and the uptime that rides in each. */
export function envelopeBytes({ target }: Link): number {
  return target.version === "3" ? 180 : 50 + (target.community?.reveal().length ?? 0);
}

/** Until a column has been read, its values are taken to be this long, OID included. */
export function valueBytes(link: Link, column: string): number {
  return link.shapes.get(column)?.valueBytes ?? 32;
}
