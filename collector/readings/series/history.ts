// A line's readings for graphs: from InfluxDB if it has all of them, and otherwise from the ledger.
import { MINUTE_MS } from "../../../common/units.ts";
import type { Days } from "../../ledger/line-days.ts";
import { portReadings } from "../../ledger/readings.ts";
import type { Line } from "../../rules/facts.ts";
import type { InfluxSettings } from "../../site/sections/series.ts";
import { type AssignedPort, portAssignments } from "../port-assignments.ts";
import { InfluxFailure, MEASUREMENT, query, tagValue } from "./influx.ts";
import { type SeriesSite, seriesLag } from "./lag.ts";
import { type Point, type Throughput, throughput } from "./throughput.ts";

interface LineHistory extends Throughput {
  source: "influx" | "ledger";
}

const MAX_QUERY_POINTS = 50_000;
const MAX_LAG_MS = MINUTE_MS;

interface Row {
  time: Date;
  down_bytes: number;
  up_bytes: number;
  down_sync_bps: number | null;
  up_sync_bps: number | null;
}

/**
 * Throughput and sync rates in five-minute steps, covering only the days on which the line was assigned to each port.
 */
export function lineHistory(site: SeriesSite, line: Line, days: Days, nowMs: number): Promise<LineHistory> {
  return portsHistory(site, portAssignments(site, line, days), nowMs);
}

/** Joins the histories of ports whose times do not overlap. */
export async function portsHistory(site: SeriesSite, assignments: AssignedPort[], nowMs: number): Promise<LineHistory> {
  const { influx } = site.settings;
  const lag = seriesLag(site, nowMs);
  if (influx?.graphs === "influx" && lag && lag.lagMs <= MAX_LAG_MS && !lag.refused) {
    try {
      const runs = await Promise.all(assignments.map((assignment) => fromInflux(influx, assignment)));
      const whole = runs.every((points) => points.length > 0 && points.length < MAX_QUERY_POINTS);
      if (whole) return { source: "influx", ...throughput(runs) };
    } catch (error) {
      if (!(error instanceof InfluxFailure)) throw error;
    }
  }
  return { source: "ledger", ...throughput(assignments.map((assignment) => fromLedger(site, assignment))) };
}

/** Queries by port, because a point's line tag is not updated when the inventory is corrected later. */
async function fromInflux(influx: InfluxSettings, { device, port, fromMs, toMs }: AssignedPort): Promise<Point[]> {
  const rows = await query<Row>(
    influx,
    `SELECT down_bytes, up_bytes, down_sync_bps, up_sync_bps FROM ${MEASUREMENT} WHERE device = $device AND port = $port
     AND time >= ${fromMs}ms AND time < ${toMs}ms LIMIT ${MAX_QUERY_POINTS}`,
    { device: tagValue(device), port: tagValue(port) },
  );
  return rows.map((row) => ({
    timeMs: row.time.getTime(),
    downBytes: row.down_bytes,
    upBytes: row.up_bytes,
    downSyncBps: row.down_sync_bps,
    upSyncBps: row.up_sync_bps,
  }));
}

function fromLedger({ ledger }: SeriesSite, { key, fromMs, toMs }: AssignedPort): Point[] {
  return (key ? portReadings(ledger, key, fromMs, toMs) : []).map((raw) => ({
    timeMs: raw.timeMs,
    downBytes: Number(raw.downAdded),
    upBytes: Number(raw.upAdded),
    downSyncBps: raw.downSyncBps,
    upSyncBps: raw.upSyncBps,
  }));
}
