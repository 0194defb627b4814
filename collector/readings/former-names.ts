// An agent sends the reading of a renamed port under both its names. The former name is used for as long as a line is
// sold under it, so that the line keeps being metered, and the port is never stored twice by accident.
import type { Poll } from "../../agent/protocol.ts";
import { portsSoldFrom } from "../ledger/sold-ports.ts";
import { dayAt } from "../rules/calendar.ts";
import type { Site } from "../site/site.ts";

export function underSoldNames({ ledger, zone }: Site, poll: Poll): Poll {
  const { readings, lineHealth } = poll;
  const hasFormerNames =
    readings.some(({ currentName }) => currentName) || lineHealth?.some((each) => each.formerNames);
  if (!hasFormerNames) return poll;
  const sold = portsSoldFrom(ledger, poll.device, dayAt(poll.startedMs, zone));
  const soldAsBefore = new Set(readings.filter(({ port }) => sold.has(port)).map(({ currentName }) => currentName));
  return {
    ...poll,
    readings: readings.filter(({ port, currentName }) =>
      currentName ? soldAsBefore.has(currentName) : sold.has(port) || !soldAsBefore.has(port),
    ),
    lineHealth: lineHealth?.flatMap((health) => {
      const names = [health.port, ...(health.formerNames ?? [])].filter((port) => sold.has(port));
      return names.length > 0 ? names.map((port) => ({ ...health, port })) : [health];
    }),
  };
}
