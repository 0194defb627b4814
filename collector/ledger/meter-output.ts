import type { Doubt } from "../metering/doubts.ts";
import type { MeterOutput, PortMeter } from "../metering/port.ts";
import type { StateChange } from "../metering/state.ts";
import { dayNumberAt, midnightOf } from "../rules/calendar.ts";
import type { Direction } from "../rules/facts.ts";
import { saveCheckpoint } from "./checkpoints.ts";
import { countDoubts, recordDoubt } from "./doubts.ts";
import type { Ledger } from "./ledger.ts";
import { recordStateChange } from "./port-states.ts";
import { addLongStep, addUsage, type PortDay } from "./usage-writes.ts";

const MAX_BUFFERED_ROWS = 20_000;

/** Writes what metering produces. Usage is summed in memory first, so that each port and day is written once. */
export class LedgerOutput implements MeterOutput {
  readonly #ledger: Ledger;
  readonly #zone: string;
  readonly #firstDay: number;
  readonly #days = new Map<number, Map<number, PortDay>>();
  readonly #doubts = new Map<string, number>();
  #rows = 0;

  /** Usage of days before `firstDay` is dropped. When a port is metered again, the ledger still holds it. */
  constructor(ledger: Ledger, zone: string, firstDay = Number.NEGATIVE_INFINITY) {
    this.#ledger = ledger;
    this.#zone = zone;
    this.#firstDay = firstDay;
  }

  usage(port: PortMeter, day: number, direction: Direction, bytes: bigint, ms: number, bits: 32 | 64): void {
    if (day < this.#firstDay) return;
    if (this.#rows >= MAX_BUFFERED_ROWS) this.#flushUsage();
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

  longStep(port: PortMeter, day: number, direction: Direction, bytes: bigint, firstDay: number, lastDay: number): void {
    if (day >= this.#firstDay) addLongStep(this.#ledger, port.id, day, { direction, bytes, firstDay, lastDay });
  }

  doubt(port: PortMeter, direction: Direction | null, doubt: Doubt, fromMs: number, toMs: number): void {
    const slotMs = doubt.kind === "gap" ? midnightOf(dayNumberAt(toMs, this.#zone), this.#zone) : toMs;
    recordDoubt(this.#ledger, port.id, slotMs, { ...doubt, direction, fromMs, toMs });
    this.#doubts.set(doubt.kind, (this.#doubts.get(doubt.kind) ?? 0) + 1);
  }

  state(port: PortMeter, change: StateChange): void {
    recordStateChange(this.#ledger, port.id, change);
  }

  checkpoint(port: PortMeter, day: number): void {
    saveCheckpoint(this.#ledger, port, day);
  }

  /** `countedBefore` gives the doubts of each kind that an earlier metering of these readings added to the totals. */
  finish(countedBefore?: Map<string, number>): void {
    this.#flushUsage();
    for (const [kind, times] of this.#doubts) countDoubts(this.#ledger, kind, times - (countedBefore?.get(kind) ?? 0));
  }

  #flushUsage(): void {
    for (const [day, ports] of this.#days) addUsage(this.#ledger, day, [...ports.values()]);
    this.#days.clear();
    this.#rows = 0;
  }
}
