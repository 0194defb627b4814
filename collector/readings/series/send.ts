// Writes points, and tells those that the server will never take from a write that must be tried again.
import type { Log } from "../../../common/log.ts";
import type { Ledger } from "../../ledger/ledger.ts";
import { type Influx, InfluxFailure, says, writeLines } from "./influx.ts";
import { recordRefusal } from "./lag.ts";

const TOO_LARGE = 413;

/** Throws unless the server has stored every point that it ever will. Points that it refuses raise an alarm. */
export async function sendPoints(ledger: Ledger, influx: Influx, log: Log, lines: string): Promise<void> {
  const cause = lines === "" ? undefined : await writeOrSplit(influx, lines);
  if (cause !== undefined && ledger.write(() => recordRefusal(ledger, cause, Date.now())) === 1) {
    log.error({ cause }, "InfluxDB refused some points; fix the cause, then run `linemeter series resend`");
  }
}

/** Returns the server's reason if it refused any points. */
async function writeOrSplit(influx: Influx, lines: string): Promise<string | undefined> {
  try {
    await writeLines(influx, lines);
    return undefined;
  } catch (error) {
    // Points older than the server keeps would have expired anyway, so they are no fault.
    if (says(error, /partial write/))
      return /(beyond|outside) retention policy/.test(error.reply) ? undefined : error.reply;
    // One bad line makes InfluxDB 2 and 3 store none of a write.
    const isTooLarge = error instanceof InfluxFailure && error.status === TOO_LARGE;
    if (!isTooLarge && !says(error, /line protocol parsing error|unable to parse/)) throw error;
    const middle = lines.lastIndexOf("\n", lines.length / 2 - 1) + 1 || lines.indexOf("\n") + 1;
    if (middle === lines.length) return error.reply;
    const first = await writeOrSplit(influx, lines.slice(0, middle));
    return (await writeOrSplit(influx, lines.slice(middle))) ?? first;
  }
}
