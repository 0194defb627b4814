// Deletes old RADIUS records. Each port keeps its meter as it stood after them, so that later days can be metered again.

import { DAY_MS } from "../../../common/units.ts";
import { deleteRecordsBefore, portRecords, portsWithRecordsBefore } from "../../ledger/radius-records.ts";
import { allSources, type RadiusSource } from "../../ledger/radius-sources.ts";
import { isQueued } from "../../ledger/remeter-queue.ts";
import { savePrunedMeter } from "../../ledger/session-meters.ts";
import { NO_OUTPUT } from "../../metering/port.ts";
import { dayNumberAt, midnightOf } from "../../rules/calendar.ts";
import { pauseBetweenSlices } from "../../site/pause.ts";
import type { Site } from "../../site/site.ts";
import { replayRecords } from "./replay.ts";

const PORTS_IN_A_SLICE = 25;

/** Whole days go, and only once InfluxDB has had them: `sentSerial` is the last record that it was sent. */
export async function pruneRecords(
  site: Site,
  beforeMs: number,
  sentSerial: number,
  keptPorts: ReadonlySet<number>,
  stopping?: AbortSignal,
): Promise<void> {
  const { ledger, zone } = site;
  const cutMs = midnightOf(dayNumberAt(beforeMs, zone), zone);

  function prune(source: RadiusSource, port: { id: number; name: string }): void {
    const records = portRecords(ledger, port.id, 0, cutMs);
    // Like imported readings, old detail files are kept for the full time after they were read.
    const isNeeded = records.some(({ serial, storedMs }) => serial > sentSerial || storedMs >= beforeMs + DAY_MS);
    // A Start with no update yet must stay, or its session would be taken for an earlier one with the same id.
    const last = records.at(-1);
    if (isNeeded || isQueued(ledger, port.id) || (last?.kind === "start" && last.timeMs > cutMs - DAY_MS)) return;
    savePrunedMeter(ledger, port.id, replayRecords(site, source, port, records, NO_OUTPUT));
    deleteRecordsBefore(ledger, port.id, cutMs);
  }

  for (const source of allSources(ledger)) {
    const ports = portsWithRecordsBefore(ledger, source.deviceId, cutMs).filter(({ id }) => !keptPorts.has(id));
    while (ports.length > 0 && !stopping?.aborted) {
      ledger.write(() => {
        for (const port of ports.splice(-PORTS_IN_A_SLICE)) prune(source, port);
      });
      await pauseBetweenSlices(site);
    }
  }
}
