// Writes points, and tells those that the server will never take from a write that must be tried again.
import type { Log } from "../../../common/log.ts";
import type { Ledger } from "../../ledger/ledger.ts";
import { type Influx, InfluxFailure, says, writeLines } from "./influx.ts";
import { recordRefusal } from "./lag.ts";

/** About 2,000 points. */
const SMALL_WRITE_LENGTH = 300_000;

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
    if (!mayTakeHalves(error, lines)) throw error;
    const middle = lines.lastIndexOf("\n", lines.length / 2 - 1) + 1 || lines.indexOf("\n") + 1;
    if (middle === lines.length) return error.problems[0]?.cause;
    const first = await writeOrSplit(influx, lines.slice(0, middle));
    return (await writeOrSplit(influx, lines.slice(middle))) ?? first;
  }
}

/** One bad line makes InfluxDB 2 and 3 store none of a write. A busy InfluxDB 1 gives up on a large one with a 500. */
function mayTakeHalves(error: unknown, lines: string): error is InfluxFailure {
  const status = error instanceof InfluxFailure ? error.status : undefined;
  if (status === 500) return lines.length > SMALL_WRITE_LENGTH;
  return status === 413 || says(error, /line protocol parsing error|unable to parse/);
}
