// What a change to a line means for the metering of its ports.
import type { Ledger } from "../ledger/ledger.ts";
import { findPort, noteLinesChanged, type PortName } from "../ledger/ports.ts";
import { queuePort } from "../ledger/remeter-queue.ts";
import { fixedTimezone } from "../ledger/timezone.ts";
import { noteLateUsage } from "../ledger/usage-writes.ts";
import { dayNumber, startOfDay } from "../rules/calendar.ts";
import type { LineSpan } from "../rules/facts.ts";
import { speedRises } from "./ordered-speeds.ts";

/**
 * Makes `change`, which replaces some of `spans` with the others. A port whose ordered speed changes on a day that has
 * been read is queued to be metered again from that day.
 */
export function changingSpans(
  ledger: Ledger,
  spans: (PortName & Pick<LineSpan, "start" | "end">)[],
  change: () => void,
): void {
  const zone = fixedTimezone(ledger);
  const read = spans.flatMap((span) => {
    const key = zone === undefined ? undefined : findPort(ledger, span);
    return key ? [{ span, portId: key.portId, before: speedRises(ledger, span) }] : [];
  });
  change();
  for (const { span, portId, before } of read) {
    if (zone) queueIfSpeedChanged(ledger, zone, portId, before, speedRises(ledger, span));
    noteLinesChanged(ledger, portId, Date.now());
    // The day before and the day after may be another line's, whose overage leaves out a day next to a change of line.
    noteLateUsage(ledger, portId, [dayNumber(span.start) - 1, ...(span.end === null ? [] : [dayNumber(span.end) + 1])]);
  }
}

type Rises = ReturnType<typeof speedRises>;

export function queueIfSpeedChanged(ledger: Ledger, zone: string, portId: number, before: Rises, after: Rises): void {
  const [firstDay] = [...missingFrom(before, after), ...missingFrom(after, before)].sort();
  if (firstDay) queuePort(ledger, portId, startOfDay(firstDay, zone));
}

function missingFrom(rises: Rises, wanted: Rises): string[] {
  return wanted.flatMap(({ start, bps }) =>
    rises.some((rise) => rise.start === start && rise.bps === bps) ? [] : [start],
  );
}
