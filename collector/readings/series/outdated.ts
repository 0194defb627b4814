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
import { deletePoints, type Influx, InfluxFailure, LINE_HEALTH, READINGS } from "./influx.ts";
import { checkForLoss } from "./losses.ts";
import { healthLines } from "./points.ts";
import { sendPoints } from "./send.ts";

/** Replies to a DELETE that may go away: a wrong password or address, too many requests, or a server that is stopping. */
const PASSING_FAULT = /^A (401|429) |HTTP request to an HTTPS server|closed|disabled|time(d )?out|interrupted/i;

/** Does the next deletion, if one is due, and returns whether one was. */
export async function replaceOutdated(site: Site, influx: Influx, log: Log, cursor: SeriesCursor): Promise<boolean> {
  return (await clearRestoredDevice(site, influx, log, cursor)) || replacePorts(site, influx, log);
}

async function clearRestoredDevice(site: Site, influx: Influx, log: Log, cursor: SeriesCursor): Promise<boolean> {
  const { ledger } = site;
  const [next, { restored }] = [nextDeviceToClear(ledger, cursor), cursor];
  if (!next || !restored) return false;
  const isDeleted = await tryDeleting(site, influx, log, next, { ...ALL_TIME, firstMs: next.firstMs });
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
  if (!(await tryDeleting(site, influx, log, { device: first.device, ports }, first))) {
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

/** Returns false, and raises an alarm, if the server will not delete. Only InfluxDB 1 and 2 do, for a user who may. */
async function tryDeleting(
  site: Site,
  influx: Influx,
  log: Log,
  place: { device: string; ports?: string[] },
  { firstMs, lastMs }: Stretch,
): Promise<boolean> {
  const { ledger } = site;
  if (seriesCursor(ledger).confirmed?.device === place.device) {
    // The confirmed point may be among those deleted, so this is the last chance to learn of a loss from it.
    await checkForLoss(site, influx, log, Date.now());
    updateSeriesCursor(ledger, seriesCursor(ledger), { confirmed: undefined });
  }
  const healthMs = Math.max(firstMs, healthHeldSinceMs(ledger) ?? Number.POSITIVE_INFINITY);
  try {
    if (firstMs <= lastMs) await deletePoints(influx, READINGS, place, { firstMs, lastMs });
    if (healthMs <= lastMs) await deletePoints(influx, LINE_HEALTH, place, { firstMs: healthMs, lastMs });
    return true;
  } catch (error) {
    if (!(error instanceof InfluxFailure) || error.reply === undefined || PASSING_FAULT.test(error.reply)) throw error;
    const cause = `InfluxDB would not delete outdated points, so it may show bytes under a former line or name, or twice: ${error.reply}`;
    const remedy = "Billing is not affected. Set a new influx.database, which is filled from the ledger";
    log.warn({ device: place.device }, cause);
    const alarm = { kind: "influx-outdated", subject: "influx", severity: "warning", cause, remedy } as const;
    ledger.write(() => raiseAlarm(ledger, alarm, Date.now()));
    return false;
  }
}
