// What the carrier knows of its lines: the input to every rule.
import type { Decimal } from "decimal.js";
import type { Day } from "./calendar.ts";

export const DIRECTIONS = ["down", "up"] as const;
export type Direction = (typeof DIRECTIONS)[number];

/** A billing period's name, as `2026-03`. Names compare correctly as text. */
export type PeriodName = string;

/** A stretch of days in which a line kept one port and one speed: one row of a lines file. */
export interface LineSpan {
  device: string;
  port: string;
  downBps: number;
  upBps: number;
  start: Day;
  /** The last day in service, or null while the span runs on. */
  end: Day | null;
  /** An individual rate, which overrides the tariff's tables. */
  monthlyCharge: Decimal | null;
  /** The span begins with a move within the building. */
  moved: boolean;
}

export interface Line {
  id: string;
  isp: string;
  /** At least one, in date order, never overlapping. */
  spans: LineSpan[];
}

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
  "suspension",
] as const;
export type Cause = (typeof CAUSES)[number];

/** One line's part in a reported outage. Several lines may share the id. */
export interface OutageReport {
  id: string;
  line: string;
  beganMs: number | null;
  reportedMs: number;
  restoredMs: number | null;
  notifiedMs: number | null;
  /** Null on an ISP's own report until staff find the cause. It earns nothing until then. */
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

/** A time in which the carrier held a line back for passing its limit. */
export interface Restriction {
  fromMs: number;
  untilMs: number | null;
}

/** A line with everything that was ever ordered or reported for it and not withdrawn. */
export interface LineFacts {
  line: Line;
  orders: Order[];
  outages: OutageReport[];
  /** Time restricted is no creditable outage. */
  restrictions?: Restriction[];
}

/** What was metered on a line or a port over some days. */
export interface Usage {
  down: bigint;
  up: bigint;
  /** The time that accepted steps cover, in the worse direction of each day. */
  meteredMs: number;
  /** Some of the bytes were counted from 32-bit counters. */
  restsOn32Bits: boolean;
}
