// Writes the demo's history as the files that a carrier would import.
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { addDays } from "../../collector/rules/calendar.ts";
import { type Cell, csvPieces } from "../../common/csv.ts";
import { formatSpeed, MINUTE_MS } from "../../common/units.ts";
import type { DemoDevice, DemoPort, Months } from "./story.ts";
import { type Counters, SLOT_MS } from "./traffic.ts";

export interface PortInUse {
  device: DemoDevice;
  port: DemoPort;
  counters: Counters;
}

const iso = (timeMs: number) => new Date(timeMs).toISOString();

const LINE_COLUMNS = "line,isp,device,port,down,up,start,monthly_charge";

function soldOf(ports: PortInUse[]) {
  return ports.flatMap(({ device, port }) => (port.line ? [{ device, port, line: port.line }] : []));
}

function lineRows(ports: PortInUse[], { past }: Months): Cell[][] {
  return soldOf(ports).map(({ device, port, line }, n) => {
    const speeds = [port.downBps, port.upBps].map(formatSpeed);
    return [line.id, line.isp, device.id, port.name, ...speeds, addDays(past.first, -60 - 17 * n), line.monthlyCharge];
  });
}

export function writeLines(file: string, ports: PortInUse[], months: Months): Promise<void> {
  return writeFile(file, csvPieces(LINE_COLUMNS.split(","), lineRows(ports, months)));
}

/** Writes one `KIND.csv` for each kind of import, and returns the kinds in the order in which to import them. */
export async function writeHistory(folder: string, ports: PortInUse[], months: Months): Promise<string[]> {
  const sold = soldOf(ports);
  const files: Record<string, [string, Iterable<Cell[]>]> = {
    lines: [LINE_COLUMNS, lineRows(ports, months)],
    readings: [
      "time,device,port,down_octets,up_octets,uptime_ticks,status,down_sync_bps,up_sync_bps",
      readings(ports, months),
    ],
    orders: [
      "order,line,direction,amount,from",
      sold.flatMap(({ port, line }, n) =>
        port.ordered ? [[`PO-${500 + n}`, line.id, "down", port.ordered, months.past.name]] : [],
      ),
    ],
    outages: [
      "outage,line,began,reported,restored,notified,cause",
      sold.flatMap(({ port, line }) =>
        port.downtimes.flatMap(({ ticket, fromMs, toMs }) => {
          if (!ticket) return [];
          return [
            [ticket, line.id, ...[fromMs, fromMs + 25 * MINUTE_MS, toMs, toMs + 10 * MINUTE_MS].map(iso), "company"],
          ];
        }),
      ),
    ],
  };
  for (const [kind, [header, rows]] of Object.entries(files)) {
    await writeFile(join(folder, `${kind}.csv`), csvPieces(header.split(","), rows));
  }
  return Object.keys(files);
}

function* readings(ports: PortInUse[], { past, nowMs }: Months): Generator<Cell[]> {
  for (let timeMs = past.startMs; timeMs < nowMs; timeMs += SLOT_MS) {
    const time = iso(timeMs);
    for (const { device, port, counters } of ports) {
      const {
        downOctets,
        upOctets,
        uptimeTicks,
        status = "up",
        downSyncBps = null,
        upSyncBps = null,
      } = counters(timeMs);
      yield [time, device.id, port.name, downOctets, upOctets, uptimeTicks, status, downSyncBps, upSyncBps];
    }
  }
}
