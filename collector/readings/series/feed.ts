// Feeds InfluxDB from the ledger. The cursor moves only after a write, and writing a point twice changes nothing.
import type { Log } from "../../../common/log.ts";
import { nextUnsent, saveSeriesCursor, seriesCursor } from "../../ledger/series-cursor.ts";
import type { InfluxSettings } from "../../site/sections/series.ts";
import type { Site } from "../../site/site.ts";
import { InfluxFailure, targetOf, writePoints } from "./influx.ts";
import { noteRefusal } from "./lag.ts";
import { pointsFor } from "./points.ts";

/** Few enough that the points, and the text that the client builds of them, are freed while young. */
const POINTS_IN_A_WRITE = 1500;

/** Sends one write's worth. Gives false when there was nothing to send. */
export async function feedSeries(
  site: Site,
  influx: InfluxSettings,
  log: Log,
  stopping?: AbortSignal,
): Promise<boolean> {
  const { ledger } = site;
  const cursor = seriesCursor(ledger, targetOf(influx));
  const unsent = nextUnsent(ledger, cursor, POINTS_IN_A_WRITE);
  if (!unsent) return false;
  const points = pointsFor(site, unsent);
  let refusal: string | undefined;
  try {
    if (points.length > 0) await writePoints(influx, points, stopping);
  } catch (error) {
    if (stopping?.aborted) return false;
    // The server took what it could and will never take the rest, so trying again would block the queue.
    if (!(error instanceof InfluxFailure && (error.status === 400 || error.status === 422))) throw error;
    refusal = error.problems[0]?.cause;
  }
  ledger.write(() => {
    // `series resend` may have rewound the cursor while the write was under way.
    if (seriesCursor(ledger, cursor.target).round !== cursor.round) return;
    if (refusal !== undefined && noteRefusal(ledger, refusal, Date.now()) === 1) {
      log.error(
        { cause: refusal },
        "InfluxDB refused some points; put the cause right, then run `linemeter series resend`",
      );
    }
    saveSeriesCursor(ledger, unsent.next);
  });
  return true;
}
