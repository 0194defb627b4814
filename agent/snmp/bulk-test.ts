// Tests with one small request whether a device answers GETBULK. Without the test, a device that ignores GETBULK would
// look like one that drops large replies, and would cost a round of timeouts for each smaller size.
import { DAY_MS, HOUR_MS } from "../../common/units.ts";
import { SYS_UPTIME } from "./column.ts";
import type { SnmpFault } from "./fault.ts";
import { type Link, sendOne } from "./link.ts";
import { noteNoBulk } from "./quirks.ts";

/** Does nothing unless the test is due. Returns a fault if the device answers nothing at all. */
export async function testBulk(link: Link, column: string): Promise<SnmpFault | null> {
  const { client, quirks, target } = link;
  if (target.version === "1" || performance.now() < quirks.bulkTestMs) return null;
  let answersBulk = false;
  const fault = await sendOne(link, async (timeoutMs, isLastTry) => {
    if (isLastTry) return client.getNext([column], timeoutMs);
    const reply = await client.getBulk([SYS_UPTIME, column], 1, 2, timeoutMs);
    answersBulk = reply.varbinds.length > 1;
    return reply;
  });
  if (fault?.isFatal) return fault;
  // An error may come from one bad cell, so the walk judges that.
  const isIgnored = fault ? fault.kind === "tooBig" : !answersBulk;
  // The first failure may have been packet loss, so it is tested again sooner.
  quirks.bulkTestMs =
    performance.now() + (isIgnored ? (quirks.ignoresBulk ? DAY_MS : HOUR_MS) : Number.POSITIVE_INFINITY);
  quirks.ignoresBulk = isIgnored;
  quirks.bulkHasWorked ||= answersBulk;
  if (isIgnored) noteNoBulk(quirks);
  return null;
}
