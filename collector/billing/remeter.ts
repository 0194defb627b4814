// States or withdraws a dated fact about a device's counters, and meters its ports again. See docs/verify.md.

import { Failure, quote } from "../../common/failure.ts";
import { type Author, audit } from "../ledger/audit.ts";
import { addFacts, allFacts, inForce, markWithdrawn, type StatedFacts } from "../ledger/counter-facts.ts";
import { findDevice } from "../ledger/ports.ts";
import { isSource } from "../ledger/radius-sources.ts";
import { type DatedFacts, describeFacts, NO_FACTS } from "../metering/counter-facts.ts";
import type { Site } from "../site/site.ts";
import { meterAfter, type Remetered, type RemeterOptions } from "./remeter-ports.ts";

export interface RemeterRequest extends DatedFacts {
  device: string;
  /** A port's name, or a glob. */
  ports: string;
  reason: string;
}

export interface RemeterResult extends Remetered {
  /** The fact's number. Null after a dry run of a new fact, and when no fact was stated. */
  id: number | null;
}

/** With no fact in `request`, the ports are only metered again, by today's rule. Repeating a request adds no fact. */
export async function remeter(
  site: Site,
  request: RemeterRequest,
  author: Author,
  options: RemeterOptions = {},
): Promise<RemeterResult> {
  const { ledger } = site;
  const { device, reason, fromMs, untilMs } = request;
  if (untilMs !== null && untilMs <= fromMs) {
    throw new Failure({ place: "through", cause: "it is before from", remedy: "Correct the dates" });
  }
  const deviceId = deviceNamed(site, device);
  if (request.clearsOnRead && isSource(ledger, deviceId)) {
    const cause = `${quote(device)} is a RADIUS source, whose counters run from each session's start`;
    throw new Failure({ place: "clears_on_read", cause, remedy: "Leave it out" });
  }
  const statesFacts = describeFacts(request) !== describeFacts(NO_FACTS);
  const isSame = (other: StatedFacts) =>
    (["device", "ports", "fromMs", "untilMs"] as const).every((field) => other[field] === request[field]) &&
    describeFacts(other) === describeFacts(request);
  let id: number | null = null;
  const result = await meterAfter(site, request, deviceId, author.nowMs, options, () => {
    const same = inForce(allFacts(ledger)).find(isSame);
    id =
      same?.id ??
      (statesFacts ? addFacts(ledger, deviceId, { ...request, actor: author.actor, statedMs: author.nowMs }) : null);
    audit(ledger, author, { action: "device.remetered", subject: device, reason, after: { id, ...request } });
  });
  return { ...result, id: options.dryRun ? null : id };
}

export async function withdrawFacts(
  site: Site,
  id: number,
  reason: string,
  author: Author,
  options: RemeterOptions = {},
): Promise<RemeterResult> {
  const { ledger } = site;
  const facts = inForce(allFacts(ledger)).find((each) => each.id === id);
  if (!facts) {
    throw new Failure(
      { cause: `there is no fact ${id} in force`, remedy: "See them with `linemeter remeter list`" },
      "missing",
    );
  }
  const result = await meterAfter(site, facts, deviceNamed(site, facts.device), author.nowMs, options, () => {
    markWithdrawn(ledger, id, author.nowMs);
    audit(ledger, author, { action: "remeter.withdrawn", subject: facts.device, reason, before: facts });
  });
  return { ...result, id };
}

function deviceNamed({ ledger }: Site, device: string): number {
  const deviceId = findDevice(ledger, device);
  if (deviceId !== undefined) return deviceId;
  throw new Failure(
    { cause: `no device named ${quote(device)} has been read`, remedy: "See the devices with `linemeter status`" },
    "missing",
  );
}
