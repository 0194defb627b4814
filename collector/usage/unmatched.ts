// Where the inventory and the network disagree: either way, something goes unbilled.

import type { Days } from "../ledger/line-days.ts";
import { knownDevices } from "../ledger/pages.ts";
import { linesNeverSeen, type PortName } from "../ledger/ports.ts";
import { portsSoldFrom } from "../ledger/sold-ports.ts";
import { unsoldUsage } from "../ledger/usage.ts";
import { remembered } from "../rules/calendar.ts";
import type { Site } from "../site/site.ts";
import { counterparts } from "./second-source.ts";

export type Unmatched = PortName &
  ({ kind: "no-line"; down: bigint; up: bigint } | { kind: "never-seen"; line: string; isp: string });

/** A device's ports with traffic and no line, and its lines whose port has never been read. */
export function unmatchedOn(site: Site, device: string, days: Days): Unmatched[] {
  const { ledger } = site;
  const [counterpartOf, soldOn] = [
    counterparts(site),
    remembered((name: string) => portsSoldFrom(ledger, name, days.first)),
  ];
  const isBilledByOther = (port: string) => {
    const other = counterpartOf({ device, port });
    return other !== undefined && soldOn(other.device).has(other.port);
  };
  return [
    ...unsoldUsage(ledger, device, days)
      .filter(({ port }) => !isBilledByOther(port))
      .map((row) => ({ kind: "no-line" as const, device, ...row })),
    ...linesNeverSeen(ledger, device, days.first, days.last).map((row) => ({
      kind: "never-seen" as const,
      device,
      ...row,
    })),
  ];
}

export function* unmatched(site: Site, days: Days): Generator<Unmatched> {
  for (const device of knownDevices(site.ledger)) yield* unmatchedOn(site, device, days);
}
