// Reads ports' usage in a period: one port at a time if few are wanted, and by ranges if many are. The results are the same.
import { dayNumber } from "../rules/calendar.ts";
import type { Direction, PortName } from "../rules/facts.ts";
import type { Ledger, Statement } from "./ledger.ts";
import type { Days } from "./line-days.ts";
import { findSource } from "./radius-sources.ts";
import { type Range, type ScannedDay, scanUsage } from "./usage-scan.ts";

type Bytes = Record<Direction, bigint>;

export interface PortTotal extends Bytes {
  /** Each day counts the direction that was metered for less time. */
  meteredMs: number;
  restsOn32Bits: boolean;
}

export interface PortDayUsage extends Bytes {
  day: number;
  /** The time metered in the direction that has more of it. */
  longerMs: number;
}

const PORT_DAYS = "FROM usage_days d CROSS JOIN usage u ON u.day = d.day AND u.port = ? WHERE d.day BETWEEN ? AND ?";
const TOTAL = `SELECT sum(down), sum(up), sum(min(down_ms, up_ms)), max(narrow) ${PORT_DAYS}`;
const DAILY = `SELECT d.day * 1.0 AS day, down, up, max(down_ms, up_ms) * 1.0 AS longerMs ${PORT_DAYS} ORDER BY d.day`;
const CROSSING_STEPS = `SELECT p.id, sum(down), sum(up) FROM ports p CROSS JOIN long_steps s ON s.port = p.id
  WHERE p.id BETWEEN ? AND ? AND day BETWEEN @first AND @last AND (first_day < @first OR last_day > @last) GROUP BY p.id`;
const PORT_ID = "SELECT p.id FROM devices v JOIN ports p ON p.device = v.id WHERE v.name = ? AND p.name = ?";

/** A port's usage for each day on which something was metered, oldest first. */
export function portDailyUsage(ledger: Ledger, portId: number, { first, last }: Days): PortDayUsage[] {
  return ledger.exact<PortDayUsage>(DAILY).all(portId, dayNumber(first), dayNumber(last));
}

const BLOCK_PORTS = 256;
/** A block is scanned once this many of its ports have been asked for, so that a few scattered lines scan nothing. */
const PORTS_BEFORE_SCAN = 6;
/** Enough for a million ports, in 50 MB. */
const MAX_BLOCKS = 4096;
/** A scan for daily usage needs this many ports, with ids no further apart than `MAX_ID_STEP`. */
const MIN_RUN_PORTS = 4;
const MAX_ID_STEP = 4;

/** The place of each of a port's sums in a block. A sum is NaN until scanned, and is used only if it is a safe integer. */
const [DOWN, UP, MS, NARROW, CROSSING_DOWN, CROSSING_UP, SUMS_A_PORT] = [0, 1, 2, 3, 4, 5, 6];

type Sums = (place: number) => number;

interface Block {
  /** How many totals have been asked for that no scan had found. */
  asked: number;
  sums?: Float64Array;
}

/** A reader keeps its sums, so use it within one transaction, and only while that writes no usage. */
export class UsageReader {
  readonly ledger: Ledger;
  readonly days: Days;
  readonly #range: Range;
  readonly #blocks = new Map<number, Block>();
  readonly #isSource = new Map<string, boolean>();
  readonly #findPortId: Statement<number>;
  #latest: (PortName & { id: number | undefined }) | undefined;

  constructor(ledger: Ledger, days: Days) {
    this.ledger = ledger;
    this.days = days;
    this.#findPortId = ledger.sql<number>(PORT_ID).pluck();
    this.#range = { first: dayNumber(days.first), last: dayNumber(days.last) };
  }

  /** Undefined if the port has never been read. */
  portId({ device, port }: PortName): number | undefined {
    if (this.#latest?.port !== port || this.#latest.device !== device) {
      this.#latest = { device, port, id: this.#findPortId.get(device, port) };
    }
    return this.#latest.id;
  }

  isRadiusSource(device: string): boolean {
    if (!this.#isSource.has(device)) this.#isSource.set(device, findSource(this.ledger, device) !== undefined);
    return this.#isSource.get(device) === true;
  }

  total(portId: number, days: Range): PortTotal {
    const sum = this.#scanned(portId, days) ?? this.#scanIfDue(portId, days);
    if (sum) {
      return { down: BigInt(sum(DOWN)), up: BigInt(sum(UP)), meteredMs: sum(MS), restsOn32Bits: sum(NARROW) > 0 };
    }
    const [down, up, ms, narrow] =
      this.ledger.exact<(bigint | null)[]>(TOTAL).raw().get(portId, days.first, days.last) ?? [];
    return { down: down ?? 0n, up: up ?? 0n, meteredMs: Number(ms ?? 0), restsOn32Bits: narrow === 1n };
  }

  /** The bytes on `days` that come from long steps which begin or end outside them. */
  crossing(portId: number, days: Range): Bytes {
    const sum = this.#scanned(portId, days);
    if (sum) return { down: BigInt(sum(CROSSING_DOWN)), up: BigInt(sum(CROSSING_UP)) };
    const [[, down = 0n, up = 0n] = []] = this.#crossingSteps({ first: portId, last: portId }, days);
    return { down, up };
  }

  /** Yields each port with its `portDailyUsage`. */
  *daily<Port extends { id: number }>(ports: Port[]): Generator<[Port, PortDayUsage[]]> {
    for (let at = 0; at < ports.length; at += BLOCK_PORTS) {
      const some = ports.slice(at, at + BLOCK_PORTS);
      const scanned = this.#scanDaily(some.map(({ id }) => id));
      for (const port of some) {
        const days = scanned.get(port.id);
        yield [port, days ? daysOfPort(days, port.id) : portDailyUsage(this.ledger, port.id, this.days)];
      }
    }
  }

  /** The scanned days, for each port that a scan gives exactly. */
  #scanDaily(portIds: number[]): Map<number, ScannedDay[]> {
    const found = new Map<number, ScannedDay[]>();
    for (const run of runsOf(portIds).filter(({ length }) => length >= MIN_RUN_PORTS)) {
      const days = this.#scan({ first: Math.min(...run), last: Math.max(...run) });
      for (const portId of run) if (this.#scanned(portId, this.#range)) found.set(portId, days);
    }
    return found;
  }

  #isWhole({ first, last }: Range): boolean {
    return first === this.#range.first && last === this.#range.last;
  }

  #blockOf(portId: number): Block {
    const number = Math.floor(portId / BLOCK_PORTS);
    let block = this.#blocks.get(number);
    if (!block) {
      if (this.#blocks.size >= MAX_BLOCKS) this.#blocks.clear();
      block = { asked: 0 };
      this.#blocks.set(number, block);
    }
    return block;
  }

  #scanIfDue(portId: number, days: Range): Sums | undefined {
    if (!this.#isWhole(days) || ++this.#blockOf(portId).asked !== PORTS_BEFORE_SCAN) return undefined;
    const first = portId - (portId % BLOCK_PORTS);
    this.#scan({ first, last: first + BLOCK_PORTS - 1 });
    return this.#scanned(portId, days);
  }

  /** A port's sums, if a scan has found them exactly. */
  #scanned(portId: number, days: Range): Sums | undefined {
    const sums = this.#isWhole(days) ? this.#blockOf(portId).sums : undefined;
    if (!sums) return undefined;
    const start = (portId % BLOCK_PORTS) * SUMS_A_PORT;
    for (let place = 0; place < SUMS_A_PORT; place++) if (!Number.isSafeInteger(sums[start + place])) return undefined;
    return (place) => sums[start + place] as number;
  }

  #scan(ports: Range): ScannedDay[] {
    const days = scanUsage(this.ledger, ports, this.#range);
    const sums = new Float64Array((ports.last - ports.first + 1) * SUMS_A_PORT);
    const add = (place: number, portIds: Float64Array, figures?: Float64Array) => {
      for (let row = 0; row < portIds.length; row++) {
        const at = ((portIds[row] as number) - ports.first) * SUMS_A_PORT + place;
        sums[at] = (sums[at] as number) + (figures ? (figures[row] as number) : 1);
      }
    };
    for (const day of days) {
      add(DOWN, day.ports, day.down);
      add(UP, day.ports, day.up);
      add(MS, day.ports, day.ms);
      add(NARROW, day.narrowPorts);
    }
    for (const [portId, down, up] of this.#crossingSteps(ports, this.#range)) {
      sums.set([Number(down), Number(up)], (Number(portId) - ports.first) * SUMS_A_PORT + CROSSING_DOWN);
    }
    for (let portId = ports.first; portId <= ports.last; portId++) {
      const [block, start] = [this.#blockOf(portId), (portId - ports.first) * SUMS_A_PORT];
      block.sums ??= new Float64Array(BLOCK_PORTS * SUMS_A_PORT).fill(Number.NaN);
      block.sums.set(sums.subarray(start, start + SUMS_A_PORT), (portId % BLOCK_PORTS) * SUMS_A_PORT);
    }
    return days;
  }

  #crossingSteps(ports: Range, days: Range): bigint[][] {
    return this.ledger.exact<bigint[]>(CROSSING_STEPS).raw().all(ports.first, ports.last, days);
  }
}

/** Sorts ids, and splits them wherever they are far apart. */
function runsOf(ids: number[]): number[][] {
  const runs: number[][] = [];
  for (const id of ids.toSorted((a, b) => a - b)) {
    const run = runs.at(-1);
    if (run && id - (run.at(-1) ?? id) <= MAX_ID_STEP) run.push(id);
    else runs.push([id]);
  }
  return runs;
}

function daysOfPort(days: ScannedDay[], portId: number): PortDayUsage[] {
  const found: PortDayUsage[] = [];
  for (const { day, ports, down, up, ms } of days) {
    const rowIfNoneMissing = portId - (ports[0] ?? 0);
    const row = ports[rowIfNoneMissing] === portId ? rowIfNoneMissing : ports.indexOf(portId);
    if (row >= 0) found.push({ day, down: BigInt(down[row] ?? 0), up: BigInt(up[row] ?? 0), longerMs: ms[row] ?? 0 });
  }
  return found;
}

/** Returns readers that are shared for as long as the same days are asked for, as by ISPs with one bill day. */
export function usageReaders(ledger: Ledger): (days: Days) => UsageReader {
  let latest: UsageReader | undefined;
  return (days) => {
    if (latest?.days.first !== days.first || latest.days.last !== days.last) latest = new UsageReader(ledger, days);
    return latest;
  };
}
