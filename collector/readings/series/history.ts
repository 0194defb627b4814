// A port's readings for graphs: from the ledger, and from InfluxDB for the time that the ledger has pruned.
import { DAY_MS } from "../../../common/units.ts";
import type { Days } from "../../ledger/line-days.ts";
import { type PortKey, portRecord } from "../../ledger/ports.ts";
import { portReadings } from "../../ledger/readings.ts";
import { type PortDayUsage, portDailyUsage } from "../../ledger/usage-reader.ts";
import { midnightOf } from "../../rules/calendar.ts";
import type { Line } from "../../rules/facts.ts";
import { type AssignedPort, portAssignments } from "../port-assignments.ts";
import { InfluxFailure, selectPoints } from "./influx.ts";
import type { SeriesSite } from "./lag.ts";
import { type Gap, type Point, type Throughput, throughput } from "./throughput.ts";

interface History extends Throughput {
  /** `influx` if any of the points came from there. */
  source: "influx" | "ledger";
}

const MAX_QUERY_POINTS = 50_000;

/**
 * Throughput and sync rates in five-minute steps, covering only the days on which the line was assigned to each port.
 */
export function lineHistory(site: SeriesSite, line: Line, days: Days): Promise<History> {
  return portsHistory(site, portAssignments(site, line, days));
}

/** Joins the histories of ports, adding up those that overlap. */
export async function portsHistory(site: SeriesSite, assignments: AssignedPort[]): Promise<History> {
  const parts = await Promise.all(assignments.map((assignment) => portHistory(site, assignment)));
  const source = parts.some(({ usesInflux }) => usesInflux) ? "influx" : "ledger";
  const [runs, missing] = [parts.flatMap((part) => part.runs), parts.flatMap((part) => part.missing)];
  return { source, ...throughput(runs, missing) };
}

/** InfluxDB answers with whatever it still has, so each day that it gives is checked against the ledger's daily usage. */
async function portHistory(site: SeriesSite, assignment: AssignedPort) {
  const { key, fromMs, toMs } = assignment;
  if (!key) return { runs: [], missing: [], usesInflux: false };
  const heldMs = (portRecord(site.ledger, key.portId).prunedMs ?? -1) + 1;
  if (heldMs <= fromMs) return { runs: [fromLedger(site, key, fromMs, toMs)], missing: [], usesInflux: false };

  // The last day's usage includes part of the first point after it.
  const beyondMs = toMs + DAY_MS;
  const points = [
    ...(await fromInflux(site, assignment, Math.min(heldMs, beyondMs))),
    ...fromLedger(site, key, heldMs, beyondMs),
  ];
  const missing = portDailyUsage(site.ledger, key.portId, assignment).flatMap((usage): Gap[] => {
    const day = { fromMs: midnightOf(usage.day, site.zone), toMs: midnightOf(usage.day + 1, site.zone) };
    return day.fromMs >= heldMs || accountsFor(points, day, usage)
      ? []
      : [{ ...day, toMs: Math.min(day.toMs, heldMs) }];
  });
  const starts = [fromMs, ...missing.map((gap) => gap.toMs)];
  const runs = starts.map((startMs, at) => within(points, startMs, missing[at]?.fromMs ?? toMs));
  return { runs, missing, usesInflux: runs.some(([first]) => first && first.timeMs < heldMs) };
}

function within(points: Point[], fromMs: number, toMs: number): Point[] {
  return points.filter(({ timeMs }) => timeMs >= fromMs && timeMs < toMs);
}

/** The ledger divides a reading's bytes at midnight, so a day may differ by the first point in it and the first after. */
function accountsFor(points: Point[], { fromMs, toMs }: Gap, usage: PortDayUsage): boolean {
  const [inDay, next] = [within(points, fromMs, toMs), points.find(({ timeMs }) => timeMs >= toMs)];
  return (["down", "up"] as const).every((direction) => {
    const bytesOf = (point: Point | undefined) => point?.[`${direction}Bytes`] ?? 0;
    const lacking = Number(usage[direction]) - inDay.reduce((sum, point) => sum + bytesOf(point), 0);
    return lacking >= -Math.abs(bytesOf(inDay[0])) && lacking <= Math.abs(bytesOf(next));
  });
}

/** Gives no points if the server is not set up for graphs, or does not answer whole. */
async function fromInflux({ settings: { influx } }: SeriesSite, port: AssignedPort, toMs: number): Promise<Point[]> {
  if (influx?.graphs !== "influx") return [];
  try {
    const rows = await selectPoints(
      influx,
      ["down_bytes", "up_bytes", "down_sync_bps", "up_sync_bps"],
      port,
      { firstMs: port.fromMs, lastMs: toMs - 1 },
      MAX_QUERY_POINTS,
    );
    return rows.map((row) => ({
      timeMs: row.time,
      downBytes: row.down_bytes ?? 0,
      upBytes: row.up_bytes ?? 0,
      downSyncBps: row.down_sync_bps,
      upSyncBps: row.up_sync_bps,
    }));
  } catch (error) {
    if (error instanceof InfluxFailure) return [];
    throw error;
  }
}

function fromLedger({ ledger }: SeriesSite, key: PortKey, fromMs: number, toMs: number): Point[] {
  return portReadings(ledger, key, fromMs, toMs).map((raw) => ({
    timeMs: raw.timeMs,
    downBytes: Number(raw.downAdded),
    upBytes: Number(raw.upAdded),
    downSyncBps: raw.downSyncBps,
    upSyncBps: raw.upSyncBps,
  }));
}
