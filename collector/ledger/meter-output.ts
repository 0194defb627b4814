import type { Doubt } from "../metering/doubts.ts";
import type { Findings, PortMeter } from "../metering/port.ts";
import type { StateChange } from "../metering/state.ts";
import { dayNumberAt, midnightOf } from "../rules/calendar.ts";
import type { Direction } from "../rules/facts.ts";
import { recordDoubt } from "./doubts.ts";
import type { Ledger } from "./ledger.ts";
import { recordStateChange } from "./port-states.ts";
import { addUsage, type PortDay } from "./usage.ts";

const MAX_BUFFERED_ROWS = 20_000;

/**
 * Writes the usage, doubts and state changes that metering produces. Usage is summed in memory first, so that each port
 * and day is written once.
 */
export class LedgerFindings implements Findings {
  readonly #ledger: Ledger;
  readonly #zone: string;
  readonly #days = new Map<number, Map<number, PortDay>>();
  #rows = 0;

  constructor(ledger: Ledger, zone: string) {
    this.#ledger = ledger;
    this.#zone = zone;
  }

  usage(port: PortMeter, day: number, direction: Direction, bytes: bigint, ms: number, bits: 32 | 64): void {
    if (this.#rows >= MAX_BUFFERED_ROWS) this.flush();
    const row = this.#row(day, port.id);
    if (direction === "down") {
      row.down += bytes;
      row.downMs += ms;
    } else {
      row.up += bytes;
      row.upMs += ms;
    }
    if (bits === 32 && bytes > 0n) row.narrow = 1;
  }

  #row(day: number, portId: number): PortDay {
    let ports = this.#days.get(day);
    if (!ports) {
      ports = new Map();
      this.#days.set(day, ports);
    }
    let row = ports.get(portId);
    if (!row) {
      row = { portId, down: 0n, up: 0n, downMs: 0, upMs: 0, narrow: 0 };
      ports.set(portId, row);
      this.#rows++;
    }
    return row;
  }

  doubt(port: PortMeter, direction: Direction | null, doubt: Doubt, fromMs: number, toMs: number): void {
    const slotMs = doubt.kind === "gap" ? midnightOf(dayNumberAt(toMs, this.#zone), this.#zone) : toMs;
    recordDoubt(this.#ledger, port.id, slotMs, { ...doubt, direction, fromMs, toMs });
  }

  state(port: PortMeter, change: StateChange): void {
    recordStateChange(this.#ledger, port.id, change);
  }

  flush(): void {
    for (const [day, ports] of this.#days) addUsage(this.#ledger, day, [...ports.values()]);
    this.#days.clear();
    this.#rows = 0;
  }
}
