// The checks of the review before closing that ask whether a period's bytes can be trusted.
import { formatSize } from "../../common/units.ts";
import { portDoubts } from "../ledger/doubts.ts";
import { devicesOfIsp } from "../ledger/standings.ts";
import { certainDays, isFromFormat1 } from "../ledger/unproved.ts";
import { portAssignments } from "../readings/port-assignments.ts";
import { dayNumber, midnightOf } from "../rules/calendar.ts";
import type { Line, LineFacts, Usage } from "../rules/facts.ts";
import { isUnreadKind } from "../rules/findings.ts";
import type { LineWorking } from "../rules/line.ts";
import type { Period } from "../rules/periods.ts";
import { timeInService } from "../usage/standing.ts";
import { command } from "../usage/verify/commands.ts";
import { verifyDevice } from "../usage/verify/verify.ts";
import type { Concern } from "./concerns.ts";
import type { Snapshot } from "./snapshot.ts";

/** The findings on an ISP's lines. Those about a line that gets no readings go into `unread`, for `meteringConcerns`. */
export function* findingConcerns(
  snapshot: Snapshot,
  isp: string,
  period: Period,
  unread: Map<string, string>,
): Generator<Concern[]> {
  const reader = snapshot.readerOf?.(period);
  for (const device of devicesOfIsp(snapshot.ledger, isp)) {
    for (const findings of verifyDevice(snapshot, device, period, snapshot.nowMs, { reader })) {
      yield findings.flatMap(({ kind, port, detail, remedy, lines }): Concern[] => {
        const own = lines.filter((line) => line.isp === isp);
        if (isUnreadKind(kind)) for (const { line } of own) unread.set(line, detail);
        if (isUnreadKind(kind) || own.length === 0) return [];
        const line = port === null ? null : (own.at(-1)?.line ?? null);
        return [{ kind: "untrusted-counters", line, reference: device, detail: `${detail}. ${remedy}` }];
      });
    }
  }
}

/** `unread` is what `verify` found if the line gets no readings. */
export function meteringConcerns(
  snapshot: Snapshot,
  period: Period,
  { line }: LineFacts,
  { usage, records }: LineWorking,
  unread: string | undefined,
): Concern[] {
  const { zone, settings, nowMs } = snapshot;
  const concerns = records.some(({ kind, amount }) => kind === "overage" && amount.gt(0))
    ? format1Concerns(snapshot, period, line)
    : [];
  concerns.push(...unsampledConcerns(line, usage, settings.closing.least_metered_percent));
  const inServiceMs = timeInService(line, period, zone, nowMs).pastMs;
  const least = settings.closing.least_metered_percent;
  if (usage.meteredMs * 100 >= inServiceMs * least && (unread === undefined || least === 0)) return concerns;
  const share = `${Math.min(100, Math.floor((usage.meteredMs * 1000) / inServiceMs) / 10)}% of its time in service was metered`;
  return [
    ...concerns,
    { kind: "poorly-metered", line: line.id, reference: null, detail: unread ? `${share}. ${unread}` : share },
  ];
}

/** Traffic that is in no sample cannot raise the percentile, so the line may be billed too little. */
function unsampledConcerns(line: Line, { down, up, samples }: Usage, leastPercent: number): Concern[] {
  if (!samples || samples.bytes * 100n >= (down + up) * BigInt(leastPercent)) return [];
  const detail = `${formatSize(down + up - samples.bytes)} of its ${formatSize(down + up)} is in no five-minute sample, and cannot raise its percentile. Have its counters read, and updated by the device, at least every five minutes`;
  return [{ kind: "unsampled-traffic", line: line.id, reference: null, detail }];
}

/** Ledger format 1 did not record which bytes are unproved, and an upgrade changes no total by itself. */
function format1Concerns(snapshot: Snapshot, period: Period, line: Line): Concern[] {
  const { ledger, zone } = snapshot;
  return portAssignments(snapshot, line, period).flatMap((assignment): Concern[] => {
    const { key, device, port } = assignment;
    if (!key) return [];
    const certain = certainDays(ledger, line, assignment);
    const isCrossed = (day: number) => {
      const edgeMs = midnightOf(day, zone);
      return portDoubts(ledger, key.portId, edgeMs + 1, Number.MAX_SAFE_INTEGER).some(
        ({ kind, fromMs }) => kind === "gap" && fromMs < edgeMs,
      );
    };
    const [first, last] = [dayNumber(assignment.first), dayNumber(assignment.last)];
    const atStart = isFromFormat1(ledger, key.portId, first) && (certain.first > first || isCrossed(first));
    const atEnd = isFromFormat1(ledger, key.portId, last) && (certain.last < last || isCrossed(last + 1));
    if (!atStart && !atEnd) return [];
    const remeter = command(
      "remeter",
      [device],
      ["--port", port, "--from", assignment.first, "--reason", "Count only proved bytes"],
    );
    const detail = `Some of its bytes may belong to another period or line. Run ${remeter}`;
    return [{ kind: "unproved-overage", line: line.id, reference: device, detail }];
  });
}
