// What a change to a line means for the metering and the series of its ports.
import type { PortDays } from "../ledger/inventory.ts";
import type { Ledger } from "../ledger/ledger.ts";
import { findPort } from "../ledger/ports.ts";
import { queuePort } from "../ledger/remeter-queue.ts";
import { queueSeriesDeletion } from "../ledger/series-deletions.ts";
import { fixedTimezone } from "../ledger/timezone.ts";
import { noteLateUsage } from "../ledger/usage-writes.ts";
import { dayNumber, midnightOf, startOfDay } from "../rules/calendar.ts";
import { MAX_AHEAD_MS } from "./clock-jumps.ts";
import { speedRises } from "./ordered-speeds.ts";

/**
 * Makes `change`, which replaces some of `spans` with the others. A port whose ordered speed changes on a day that has
 * been read is queued to be metered again from that day.
 */
export function changingSpans(ledger: Ledger, spans: PortDays[], change: () => void): void {
  const zone = fixedTimezone(ledger);
  const read = spans.flatMap((span) => {
    const key = zone === undefined ? undefined : findPort(ledger, span);
    return key ? [{ span, portId: key.portId, before: speedRises(ledger, span) }] : [];
  });
  change();
  for (const { span, portId, before } of read) {
    if (zone) queueIfSpeedChanged(ledger, zone, portId, before, speedRises(ledger, span));
    // The day before and the day after may be another line's, whose overage leaves out a day next to a change of line.
    noteLateUsage(ledger, portId, [dayNumber(span.start) - 1, ...(span.end === null ? [] : [dayNumber(span.end) + 1])]);
  }
  if (zone) retagSeries(ledger, zone, read);
}

/** Has InfluxDB's points replaced for the days on which the line was on a port before the change or after, but not both. */
function retagSeries(ledger: Ledger, zone: string, read: { span: PortDays; portId: number }[]): void {
  for (const [portId, name] of new Map(read.map(({ portId, span }) => [portId, span]))) {
    // A start or an end that the change left alone occurs twice.
    const moved = new Set<number>();
    for (const { span } of read.filter((each) => each.portId === portId)) {
      const endMs = span.end === null ? Number.POSITIVE_INFINITY : midnightOf(dayNumber(span.end) + 1, zone);
      for (const edgeMs of [startOfDay(span.start, zone), endMs]) if (!moved.delete(edgeMs)) moved.add(edgeMs);
    }
    const stretch = { firstMs: Math.min(...moved), lastMs: Math.max(...moved) - 1 };
    if (stretch.firstMs <= Date.now() + MAX_AHEAD_MS) queueSeriesDeletion(ledger, name, portId, stretch);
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
