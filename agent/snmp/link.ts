// One device's SNMP client, with retries and the reply size and timing learned from earlier requests.

import { HOUR_MS } from "../../common/units.ts";
import { type Client, createClient } from "./client.ts";
import type { Credentials } from "./credentials.ts";
import type { DeviceAddress } from "./device-socket.ts";
import { faultOf, SnmpFault } from "./fault.ts";
import { forgetOldQuirks, noQuirks, type Quirks } from "./quirks.ts";

/** On a lossy link, the first try times out after `factor` times the slowest recent reply, and at least `minMs`. */
const QUICK_WAIT = { factor: 3, minMs: 200, decay: 0.9 };
/** Reply sizes vary, so when a size fails only sometimes, the limit is lowered to this share of it. */
const MARGIN = 0.8;
/**
 * The most values in one request. Some devices mishandle more (snmpsim loops forever), and a datagram holds about this
 * many.
 */
export const MAX_VALUES = 64;

export interface Target extends Credentials, DeviceAddress {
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
  /** The largest reply received. A timeout at a size that has worked before is packet loss, not a size limit. */
  provenBytes: number;
  lastDelayMs: number;
  /** The slowest reply time. It decays with each later reply, so that a single stall is forgotten. */
  slowestMs: number;
  /** Whether any request has needed a retry to get its reply. */
  lossy: boolean;
  columnStats: Map<string, ColumnStats>;
  quirks: Quirks;
  /** If set, each request waits for it. */
  awaitTurn?(): Promise<void>;
}

/** A column's size at its last walk, used to fill replies and to avoid requesting far past its end. */
interface ColumnStats {
  rows: number;
  valueBytes: number;
  /** Reused by later walks, so that each poll does not keep a copy for every column. */
  indexes: string[];
}

export function openLink(target: Target): Link {
  const client = createClient(target, target);
  const limitBytes = target.max_reply_bytes;
  return {
    target,
    client,
    limitBytes,
    limitSetMs: performance.now(),
    provenBytes: 0,
    lastDelayMs: 0,
    slowestMs: 0,
    lossy: false,
    columnStats: new Map(),
    quirks: noQuirks(),
  };
}

/** A request, sized so that its reply should fit the given number of bytes. */
export interface SizedRequest {
  bytes: number;
  /** Whether the request is for a single value, and so cannot be made smaller. */
  isSingleValue: boolean;
  /** Sends the request and processes the reply. Returns the reply's size. */
  send(timeoutMs: number): Promise<number>;
  /** Arranges to get past the fault. Returns false if that needs a smaller request. */
  skipValue(fault: SnmpFault): boolean;
}

/**
 * Sends requests from `next` until there are none, retrying on loss and shrinking them on size errors. Returns the
 * fault that stopped it, if any.
 */
export async function sendRequests(
  link: Link,
  next: (budgetBytes: number) => SizedRequest | undefined,
): Promise<SnmpFault | null> {
  const { timeout, retries } = link.target;
  raiseLimitHourly(link);
  let budgetBytes = link.limitBytes;
  let misses = 0;
  let missedBytes = 0;
  let triedQuickTimeout = false;
  for (;;) {
    if (link.awaitTurn) await link.awaitTurn();
    // The last try asks for one value, to distinguish a device that drops large replies from one that is down.
    const lastTry = misses === retries;
    const request = next(lastTry ? 0 : budgetBytes);
    if (!request) return null;
    const fullTimeoutMs = Math.max(timeout, 2 * link.lastDelayMs) * (misses + 1);
    const waitMs = misses > 0 || triedQuickTimeout ? fullTimeoutMs : Math.min(fullTimeoutMs, quickWaitMs(link));
    try {
      const sentMs = performance.now();
      const bytes = await request.send(waitMs);
      link.lastDelayMs = Math.min(performance.now() - sentMs, 5 * timeout);
      link.slowestMs = Math.max(QUICK_WAIT.decay * link.slowestMs, link.lastDelayMs);
      link.lossy ||= misses > 0 && !lastTry;
      link.provenBytes = Math.max(link.provenBytes, bytes);
      if (lastTry && missedBytes > 0) {
        budgetBytes = missedBytes / 2;
        lowerLimitAfterTimeout(link, missedBytes);
      }
      misses = 0;
      triedQuickTimeout = false;
    } catch (error) {
      const fault = faultOf(error);
      // A try with the short timeout does not count as a retry, so a slow device still gets its full timeout.
      if (fault.kind === "timeout" && waitMs < fullTimeoutMs) {
        triedQuickTimeout = true;
        continue;
      }
      if (fault.kind === "timeout" || fault.kind === "denied") {
        if (misses++ === retries) return fault.kind === "timeout" ? unanswered(retries + 1) : fault;
        missedBytes = fault.kind === "timeout" ? request.bytes : 0;
        continue;
      }
      if (fault.isFatal) return fault;
      misses = 0;
      if (request.skipValue(fault)) budgetBytes = link.limitBytes;
      else budgetBytes = Math.min(budgetBytes, request.bytes) / 2;
      if (fault.kind === "tooBig" && !request.isSingleValue) setLimit(link, budgetBytes);
    }
  }
}

/** Sends one small request, with the usual retries. Returns the fault that it met, if any. */
export async function sendOne(
  link: Link,
  send: (timeoutMs: number, isLastTry: boolean) => Promise<{ bytes: number }>,
): Promise<SnmpFault | null> {
  let outcome: SnmpFault | null | undefined;
  const request = (budgetBytes: number): SizedRequest => ({
    bytes: 0,
    isSingleValue: true,
    async send(timeoutMs) {
      const { bytes } = await send(timeoutMs, budgetBytes === 0);
      outcome = null;
      return bytes;
    },
    skipValue(fault) {
      outcome = fault;
      return true;
    },
  });
  const ending = await sendRequests(link, (budgetBytes) => (outcome === undefined ? request(budgetBytes) : undefined));
  return ending ?? outcome ?? null;
}

/**
 * The short timeout for a lossy link. Waiting the full timeout for each lost request would make polls many times
 * longer.
 */
function quickWaitMs({ lossy, slowestMs }: Link): number {
  return lossy ? Math.max(QUICK_WAIT.minMs, QUICK_WAIT.factor * slowestMs) : Number.POSITIVE_INFINITY;
}

/** Call when requests of `missedBytes` timed out but a request for a single value succeeded. */
function lowerLimitAfterTimeout(link: Link, missedBytes: number): void {
  const { provenBytes, limitBytes } = link;
  if (missedBytes > 1.1 * provenBytes) setLimit(link, missedBytes / 2);
  // Replies this large have arrived before, so this was packet loss, or a limit that only the largest replies exceed.
  else if (missedBytes > MARGIN * limitBytes) setLimit(link, Math.min(limitBytes, MARGIN * provenBytes));
}

function unanswered(tries: number): SnmpFault {
  return new SnmpFault("timeout", `no reply came to ${tries} requests in a row`);
}

function setLimit(link: Link, bytes: number): void {
  link.limitBytes = Math.min(bytes, link.target.max_reply_bytes);
  link.limitSetMs = performance.now();
  if (bytes >= link.target.max_reply_bytes) return;
  link.quirks.notes.set("size", `Its larger replies fail, so they are kept to about ${Math.round(bytes)} bytes.`);
}

/** Every hour, double the size limit and forget other faults, in case the problem was temporary. */
function raiseLimitHourly(link: Link): void {
  if (performance.now() - link.limitSetMs <= HOUR_MS) return;
  setLimit(link, Math.max(2 * link.limitBytes, 200));
  link.lossy = false;
  forgetOldQuirks(link.quirks);
}

/** The approximate size of a reply without its values: the headers, and the uptime included in each. */
export function envelopeBytes({ target }: Link): number {
  return target.version === "3" ? 180 : 50 + (target.community?.reveal().length ?? 0);
}

/** The estimated size of one value with its OID. A default is used until the column has been walked. */
export function valueBytes(link: Link, column: string): number {
  return link.columnStats.get(column)?.valueBytes ?? 32;
}
