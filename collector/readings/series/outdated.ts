// Has InfluxDB delete the points that the ledger contradicts, so that they can be sent again without counting twice.
import { setImmediate as nextTurn } from "node:timers/promises";
import type { Log } from "../../../common/log.ts";
import { raiseAlarm } from "../../ledger/alarms.ts";
import { healthHeldSinceMs, healthSamples } from "../../ledger/line-health.ts";
import { portName } from "../../ledger/ports.ts";
import { rewindSeriesCursor, type SeriesCursor, seriesCursor, updateSeriesCursor } from "../../ledger/series-cursor.ts";
import {
  ALL_TIME,
  dropSeriesDeletions,
  finishSeriesDeletion,
  nextDeviceToClear,
  nextSeriesDeletions,
  type SeriesDeletion,
  type Stretch,
} from "../../ledger/series-deletions.ts";
import type { Site } from "../../site/site.ts";
import {
  deletePoints,
  type Influx,
  InfluxFailure,
  LINE_HEALTH,
  type Measurement,
  type Place,
  READINGS,
} from "./influx.ts";
import { checkForLoss } from "./losses.ts";
import { healthLines } from "./points.ts";
import { sendPoints } from "./send.ts";

/** Refusals of a DELETE that are worth trying again: a wrong password or address, too many requests, or a server that is stopping. */
const TEMPORARY = /^A (401|429) |HTTP request to an HTTPS server|closed|disabled|time(d )?out|interrupted/i;

/** Does the next deletion, if one is due, and returns whether one was. */
export async function replaceOutdated(site: Site, influx: Influx, log: Log, cursor: SeriesCursor): Promise<boolean> {
  return (await clearRestoredDevice(site, influx, log, cursor)) || replacePorts(site, influx, log);
}

async function clearRestoredDevice(site: Site, influx: Influx, log: Log, cursor: SeriesCursor): Promise<boolean> {
  const { ledger } = site;
  const [next, { restored }] = [nextDeviceToClear(ledger, cursor), cursor];
  if (!next || !restored) return false;
  const isDeleted = await deleteOutdated(site, influx, log, next, { ...ALL_TIME, firstMs: next.firstMs });
  ledger.write(() => {
    if (isDeleted && restored.clearedId === 0) rewindSeriesCursor(ledger);
    const changes = { restored: isDeleted ? { ...restored, clearedId: next.id } : undefined };
    updateSeriesCursor(ledger, seriesCursor(ledger), changes);
  });
  return true;
}

async function replacePorts(site: Site, influx: Influx, log: Log): Promise<boolean> {
  const { ledger } = site;
  const deletions = nextSeriesDeletions(ledger);
  const [first] = deletions;
  if (!first) return false;
  const ports = deletions.map(({ port }) => port);
  if (!(await deleteOutdated(site, influx, log, { device: first.device, ports }, first))) {
    // Sending the points again would count their bytes twice, so they keep their old tags.
    ledger.write(() => dropSeriesDeletions(ledger, deletions));
    return true;
  }
  for (const deletion of deletions) {
    if (influx.stopping?.aborted) break;
    await sendPoints(ledger, influx, log, healthToResend(site, deletion));
    ledger.write(() => finishSeriesDeletion(ledger, deletion, Date.now()));
    await nextTurn();
  }
  return true;
}

/** Line health is stored for many ports together, so one port's is sent at once and not through the cursor. */
function healthToResend(site: Site, { portId, firstMs, lastMs }: SeriesDeletion): string {
  const name = portName(site.ledger, portId);
  const samples = healthSamples(site.ledger, name, firstMs, lastMs + 1);
  return healthLines(
    site,
    samples.map((sample) => ({ ...name, sample })),
  );
}

/** Returns whether the readings' points were deleted, and so must be sent again. */
async function deleteOutdated(site: Site, influx: Influx, log: Log, place: Place, stretch: Stretch): Promise<boolean> {
  const { ledger } = site;
  if (seriesCursor(ledger).confirmed?.device === place.device) {
    // The confirmed point may be among those deleted, so this is the last chance to learn of a loss from it.
    await checkForLoss(site, influx, log, Date.now());
    updateSeriesCursor(ledger, seriesCursor(ledger), { confirmed: undefined });
  }
  const deleteFrom = async (measurement: Measurement, firstMs: number) => {
    try {
      if (firstMs <= stretch.lastMs) await deletePoints(influx, measurement, place, { ...stretch, firstMs });
      return true;
    } catch (error) {
      if (!(error instanceof InfluxFailure) || error.reply === undefined || TEMPORARY.test(error.reply)) throw error;
      warnOfOutdated(site, log, error.reply);
      return false;
    }
  };
  if (!(await deleteFrom(READINGS, stretch.firstMs))) return false;
  await deleteFrom(LINE_HEALTH, Math.max(stretch.firstMs, healthHeldSinceMs(ledger) ?? Number.POSITIVE_INFINITY));
  return true;
}

/** Only InfluxDB 1 and 2 delete points, and only for a user who may. Waiting for the others would block the feed. */
function warnOfOutdated({ ledger }: Site, log: Log, reply: string): void {
  const cause = `InfluxDB would not delete outdated points, so it may show bytes under a former line or name, or twice: ${reply}`;
  const remedy = "Billing is not affected. Set a new influx.database, which is filled from the ledger";
  log.warn(cause);
  const alarm = { kind: "influx-outdated", subject: "influx", severity: "warning", cause, remedy } as const;
  ledger.write(() => raiseAlarm(ledger, alarm, Date.now()));
}
