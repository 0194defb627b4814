import type { Ledger } from "../ledger/ledger.ts";
import { type Days, portsHeld } from "../ledger/line-days.ts";
import { findPort, type PortKey, type PortName } from "../ledger/ports.ts";
import { addDays, startOfDay } from "../rules/calendar.ts";
import type { Line } from "../rules/facts.ts";

/** An unbroken time for which a line held one port. All that is shown of a line is cut to these. */
export interface AssignedPort extends PortName, Days {
  fromMs: number;
  /** Excluded. */
  toMs: number;
  /** Undefined while the port has never been read. */
  key: PortKey | undefined;
}

type LocalLedger = { ledger: Ledger; zone: string };

export function portOnDays({ ledger, zone }: LocalLedger, held: PortName & Days): AssignedPort {
  return {
    ...held,
    fromMs: startOfDay(held.first, zone),
    toMs: startOfDay(addDays(held.last, 1), zone),
    key: findPort(ledger, held),
  };
}

export function portAssignments(site: LocalLedger, line: Line, days: Days): AssignedPort[] {
  return portsHeld(line, days).map((held) => portOnDays(site, held));
}

/** Extends some of a line's days on a port back to the day on which it took the port. */
export function sinceTaken(site: LocalLedger, line: Line, held: PortName & Days): AssignedPort {
  const whole = portsHeld(line, { first: "1970-01-01", last: held.first }).findLast(
    ({ device, port }) => device === held.device && port === held.port,
  );
  return portOnDays(site, { ...held, first: whole?.first ?? held.first });
}
