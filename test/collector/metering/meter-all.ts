import { NO_FACTS } from "../../../collector/metering/counter-facts.ts";
import { meterPort, NO_OUTPUT, newPortMeter } from "../../../collector/metering/port.ts";
import { reading } from "../../support/site.ts";

const START = Date.parse("2026-03-10T12:00:00Z");

/** Meters the downstream of one port sold at 100 Mbps. A reading is a value, or an object with `value` and more. */
export function meterAll(readings) {
  const result = { bytes: 0n, added: 0n, meteredMs: 0, doubts: [], states: [], days: new Map() };
  const output = {
    ...NO_OUTPUT,
    usage(_, day, direction, bytes, ms) {
      if (direction !== "down") return;
      result.bytes += bytes;
      result.meteredMs += ms;
      result.days.set(day, (result.days.get(day) ?? 0n) + bytes);
    },
    doubt: (_, direction, { kind }) => direction === "up" || result.doubts.push(kind),
    state: (_, { sinceMs, state, word }) => result.states.push(`${(sinceMs - START) / 1000} ${state} ${word}`),
  };
  const port = newPortMeter(1, "p");
  for (const [n, item] of readings.entries()) {
    const {
      value,
      second = n * 300,
      maxSpeedBps = null,
      ...more
    } = typeof item === "object" && item ? item : { value: item };
    const conditions = {
      zone: "America/New_York",
      intervalMs: 300_000,
      orderedBps: 100e6,
      maxSpeedBps,
      facts: NO_FACTS,
    };
    result.added += meterPort(port, reading("p", START + second * 1000, value, null, more), conditions, output).down;
  }
  return result;
}
