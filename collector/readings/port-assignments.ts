import type { Ledger } from "../ledger/ledger.ts";
import { findPort, type PortKey, type PortName } from "../ledger/ports.ts";
import { type Days, tenures } from "../ledger/usage.ts";
import { addDays, startOfDay } from "../rules/calendar.ts";
import type { Line } from "../rules/facts.ts";

/** An unbroken time for which a line held one port. All that is shown of a line is cut to these. */
export interface Tenure extends PortName, Days {
  fromMs: number;
  /** Excluded. */
  toMs: number;
  /** Undefined while the port has never been read. */
  key: PortKey | undefined;
}

export function tenuresOf({ ledger, zone }: { ledger: Ledger; zone: string }, line: Line, days: Days): Tenure[] {
  const joined: (PortName & Days)[] = [];
  for (const { span, first, last } of tenures(line, days)) {
    const before = joined.at(-1);
    if (before?.device === span.device && before.port === span.port && addDays(before.last, 1) === first)
      before.last = last;
    else joined.push({ device: span.device, port: span.port, first, last });
  }
  return joined.map((held) => ({
    ...held,
    fromMs: startOfDay(held.first, zone),
    toMs: startOfDay(addDays(held.last, 1), zone),
    key: findPort(ledger, held),
  }));
}
