// Feeds InfluxDB from the ledger. The cursor moves only after a write, which is safe because a repeated point
// overwrites itself.
import type { IPoint } from "influx";
import type { Log } from "../../../common/log.ts";
import { raiseAlarm } from "../../ledger/alarms.ts";
import {
  finishSeriesDeletion,
  nextSeriesDeletion,
  nextUnsent,
  type SeriesDeletion,
  saveSeriesCursor,
  seriesCursor,
} from "../../ledger/series-cursor.ts";
import type { InfluxSettings } from "../../site/sections/series.ts";
import type { Site } from "../../site/site.ts";
import { deletePoints, InfluxFailure, targetOf, writePoints } from "./influx.ts";
import { recordRefusal } from "./lag.ts";
import { pointsFor } from "./points.ts";

/** Small enough that the points and the request text are garbage-collected in the young generation. */
const BATCH_POINTS = 1500;

/** Sends one batch. Returns false if there was nothing to send, or if `stopping` aborted the write. */
export async function feedSeries(
  site: Site,
  influx: InfluxSettings,
  log: Log,
  stopping?: AbortSignal,
): Promise<boolean> {
  const { ledger } = site;
  const deletion = nextSeriesDeletion(ledger);
  if (deletion) return deleteOutdated(site, influx, deletion, log, stopping);
  const cursor = seriesCursor(ledger, targetOf(influx));
  const unsent = nextUnsent(ledger, cursor, BATCH_POINTS);
  if (!unsent) return false;
  const save = () => saveSeriesCursor(ledger, unsent.next);
  return sendBatch(site, influx, log, { cursor, points: pointsFor(site, unsent), save }, stopping);
}

interface Batch {
  cursor: { target: string; round: number };
  points: IPoint[];
  /** Records that the points were sent. */
  save(): void;
}

/** Returns false if `stopping` aborted the write. */
export async function sendBatch(
  { ledger }: Site,
  influx: InfluxSettings,
  log: Log,
  { cursor, points, save }: Batch,
  stopping?: AbortSignal,
): Promise<boolean> {
  let refusal: string | undefined;
  try {
    if (points.length > 0) await writePoints(influx, points, stopping);
  } catch (error) {
    if (stopping?.aborted) return false;
    // After a 400 or 422 the server has stored the valid points and will never accept the rest. A retry would block the
    // queue.
    if (!(error instanceof InfluxFailure && (error.status === 400 || error.status === 422))) throw error;
    refusal = error.problems[0]?.cause;
  }
  ledger.write(() => {
    // `series resend` may have rewound the cursor during the write.
    if (seriesCursor(ledger, cursor.target).round !== cursor.round) return;
    if (refusal !== undefined && recordRefusal(ledger, refusal, Date.now()) === 1) {
      log.error({ cause: refusal }, "InfluxDB refused some points; fix the cause, then run `linemeter series resend`");
    }
    save();
  });
  return true;
}

async function deleteOutdated(
  { ledger }: Site,
  influx: InfluxSettings,
  deletion: SeriesDeletion & { id: number },
  log: Log,
  stopping?: AbortSignal,
): Promise<boolean> {
  try {
    await deletePoints(influx, deletion, stopping);
  } catch (error) {
    if (stopping?.aborted) return false;
    // Only InfluxDB 1 and 2 delete by query, and only for a user who may. Waiting for the others would block the feed.
    if (!(error instanceof InfluxFailure) || !error.answered) throw error;
    const cause = `InfluxDB would not delete outdated points, so its graphs may show some bytes twice: ${error.problems[0]?.cause}`;
    const remedy = "Billing is not affected. Empty the database, then run `linemeter series resend`";
    log.warn({ device: deletion.device, port: deletion.port }, cause);
    const alarm = { kind: "influx-outdated", subject: "influx", severity: "warning", cause, remedy } as const;
    ledger.write(() => raiseAlarm(ledger, alarm, Date.now()));
  }
  ledger.write(() => finishSeriesDeletion(ledger, deletion, Date.now()));
  return true;
}
