// The input to the tariff rules: lines, orders, outage reports, adjustments and usage.
import type { Decimal } from "decimal.js";
import type { Day } from "./calendar.ts";

export const DIRECTIONS = ["down", "up"] as const;
export type Direction = (typeof DIRECTIONS)[number];

/** A billing period's name, as `2026-03`. Names compare correctly as text. */
export type PeriodName = string;

/** What a dedicated circuit's price depends on. */
export interface Circuit {
  /** A name under `circuits` in the tariff. */
  service: string;
  term: string;
  /** Whole airline miles between the end offices. 0 within one office. */
  miles: number;
  /** The V and H coordinates that gave `miles`, as `4000 1300 / 4030 1340`. */
  ends: string | null;
  terminations: number;
  /** The number of such circuits in the order. */
  package: number;
}

/** The `device` and `port` of a circuit that is billed but never polled. */
export const NO_PORT = "";

export function hasPort({ device }: { device: string }): boolean {
  return device !== NO_PORT;
}

export interface PortName {
  device: string;
  port: string;
}

/** A range of days in which a line kept its ports and its speed: one row of a lines file, with any bonded rows. */
export interface LineSpan extends PortName {
  downBps: number;
  upBps: number;
  start: Day;
  /** The last day in service, or null if the span has no end date. */
  end: Day | null;
  /** An individual rate, which overrides the tariff's tables. */
  monthlyCharge: Decimal | null;
  /** The span begins with a move within the building. */
  moved: boolean;
  /** Present if the line is priced by the tariff's circuit tables, and not by its speed. */
  circuit?: Circuit;
  /** The line's further ports, if it has any. Its speeds are those of all its ports together. */
  bonded?: PortName[];
}

/** The most pairs that ITU-T G.998 bonds. */
export const MAX_PORTS_OF_A_LINE = 32;

/** The ports that carry the line, its first port first. None for a circuit that is not polled. */
export function portsOf({ device, port, bonded = [] }: LineSpan): PortName[] {
  return hasPort({ device }) ? [{ device, port }, ...bonded] : [];
}

export interface Line {
  id: string;
  isp: string;
  /** At least one, in date order, never overlapping. */
  spans: LineSpan[];
}

export const SUBSCRIBER_FIELDS = ["subscriber", "address", "phone"] as const;
/** Who is at the end of a line. */
export type Subscriber = Record<(typeof SUBSCRIBER_FIELDS)[number], string | null>;

/** Extra transfer capacity. */
export interface Order {
  id: string;
  line: string;
  direction: Direction;
  bytes: bigint;
  from: PeriodName;
  through: PeriodName | null;
}

export const CAUSES = [
  "company",
  "maintenance",
  "customer",
  "third-party",
  "force-majeure",
  "no-access",
  "impaired",
  "suspension",
] as const;
export type Cause = (typeof CAUSES)[number];

/** An outage report for one line. Reports for several lines may share an id. */
export interface OutageReport {
  id: string;
  line: string;
  beganMs: number | null;
  reportedMs: number;
  restoredMs: number | null;
  notifiedMs: number | null;
  /** Null on a report from an ISP until staff enter the cause. The report earns no credit until then. */
  cause: Cause | null;
}

/** An amount entered by staff. Negative amounts are owed to the ISP. */
export interface ManualAdjustment {
  id: string;
  isp: string;
  line: string | null;
  period: PeriodName;
  amount: Decimal;
  reason: string;
}

/** A quantity of one of a tariff's priced elements, entered by staff. */
export interface Charge {
  id: string;
  isp: string;
  line: string | null;
  period: PeriodName;
  element: string;
  /** A plain decimal number, in the element's unit. */
  quantity: string;
  /** Only for an element that is priced by the mile. */
  miles: number | null;
  /** The percentage that this tariff bills. Null for all of it. */
  share: string | null;
}

/** A time during which the carrier restricted a line for exceeding its transfer limit. */
export interface Restriction {
  fromMs: number;
  untilMs: number | null;
}

/** A line with all of its orders and outage reports, except withdrawn ones. */
export interface LineFacts {
  line: Line;
  orders: Order[];
  outages: OutageReport[];
  /** Time under a restriction earns no outage credit. */
  restrictions?: Restriction[];
}

/** What was metered on a line or a port over some days. */
export interface Usage {
  down: bigint;
  up: bigint;
  /** The time covered by accepted steps. Each day counts the direction with less coverage, and bonded ports their mean. */
  meteredMs: number;
  /** Some of the bytes were counted from 32-bit counters. */
  restsOn32Bits: boolean;
  /** The part of the bytes that may belong to another period or another line. It never counts toward overage. */
  unproved: Record<Direction, bigint>;
  /** Only for a line that is billed by percentile. */
  samples?: Samples;
}

/** A line's rate in each five minutes of a period, in whole bits a second. A missing sample is 0. */
export interface Samples extends Record<Direction, Float64Array> {
  isRead: Uint8Array;
  /** The bytes that passed in the samples, in both directions. */
  bytes: bigint;
}
