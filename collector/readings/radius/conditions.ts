import { factsOfDevice, factsOfPort, inForce } from "../../ledger/counter-facts.ts";
import type { RadiusSource } from "../../ledger/radius-sources.ts";
import { factsAt } from "../../metering/counter-facts.ts";
import type { PortMeter } from "../../metering/port.ts";
import type { SessionConditions } from "../../metering/sessions.ts";
import type { Site } from "../../site/site.ts";
import { orderedSpeedAt } from "../ordered-speeds.ts";

/** Returns a function that gives what a record of this source is judged by. Give it each port's records in order. */
export function conditionsOn({ ledger, zone }: Site, source: RadiusSource) {
  const hasFacts = inForce(factsOfDevice(ledger, source.deviceId)).length > 0;
  const knownSinceMs = source.firstMs ?? Number.POSITIVE_INFINITY;
  return (port: PortMeter, timeMs: number): SessionConditions => {
    if (timeMs >= port.ordered.untilMs) {
      port.ordered = orderedSpeedAt(ledger, zone, { device: source.name, port: port.name }, timeMs);
    }
    const facts = factsAt(hasFacts ? inForce(factsOfPort(ledger, port.id)) : [], timeMs);
    return { zone, facts, orderedBps: port.ordered.bps, knownSinceMs };
  };
}
