// Exports a line's raw readings in the format that `import readings` accepts.
import { type Cell, csvPieces } from "../../../common/csv.ts";
import { type LineEvidence, lineEvidence } from "../../readings/evidence.ts";
import type { Site } from "../../site/site.ts";
import { isoTime } from "./metering.ts";
import { findSubject, type LineQuery } from "./subject.ts";

const COLUMNS: Record<string, (reading: LineEvidence["readings"][number]) => Cell> = {
  time: (reading) => isoTime(reading.timeMs),
  device: (reading) => reading.device,
  port: (reading) => reading.port,
  down_octets: (reading) => reading.downOctets,
  up_octets: (reading) => reading.upOctets,
  bits: (reading) => reading.bits,
  uptime_ticks: (reading) => reading.uptimeTicks,
  discontinuity_ticks: (reading) => reading.discontinuityTicks,
  status: (reading) => reading.status,
  speed_bps: (reading) => reading.speedBps,
  down_sync_bps: (reading) => reading.downSyncBps,
  up_sync_bps: (reading) => reading.upSyncBps,
  ordered_bps: (reading) => reading.orderedBps,
  max_speed_bps: (reading) => reading.maxSpeedBps,
  down_packets: (reading) => reading.downPackets ?? null,
  up_packets: (reading) => reading.upPackets ?? null,
};

/**
 * `reproduces` is false if importing the file would not give the ledger's byte counts, as when old readings have been
 * deleted.
 */
export function exportReadings(
  site: Site,
  query: LineQuery,
  nowMs: number,
): Omit<LineEvidence, "readings"> & { csv: Iterable<string> } {
  const { facts, period } = findSubject(site, query, nowMs);
  const { readings, ...about } = lineEvidence(site, facts.line, period);
  const cells = Object.values(COLUMNS);
  const rows = function* () {
    for (const reading of readings) yield cells.map((cell) => cell(reading));
  };
  return { csv: csvPieces(Object.keys(COLUMNS), rows()), ...about };
}
