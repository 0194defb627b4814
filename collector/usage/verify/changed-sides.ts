// Ports whose two counters changed sides. They were swapped either before or after that, and the history must be put right.
import type { StatedFacts } from "../../ledger/counter-facts.ts";
import { portDoubts } from "../../ledger/doubts.ts";
import { portRecord } from "../../ledger/ports.ts";
import { factsAt } from "../../metering/counter-facts.ts";
import type { PortMeter } from "../../metering/port.ts";
import { dayAt, formatLocalTime, startOfDay } from "../../rules/calendar.ts";
import type { Subject } from "./subject.ts";
import type { Symptom } from "./symptom.ts";

/** `ports` have such a doubt in the period. They are judged together, because one change of profile affects them all. */
export function changedSidesSymptoms(
  { site: { ledger, zone }, period }: Subject,
  ports: { port: PortMeter; facts: StatedFacts[] }[],
): Symptom[] {
  const changes = ports.flatMap(({ port, facts }) => {
    const doubt = portDoubts(ledger, port.id, period.startMs, period.endMs).find(
      ({ kind }) => kind === "changed-sides",
    );
    return doubt ? [{ port, facts, timeMs: doubt.toMs }] : [];
  });
  // Most lines download more than they upload.
  const downloading = changes.filter(({ port: { down, up } }) => (down?.good.value ?? 0n) >= (up?.good.value ?? 0n));
  const isRightNow = 2 * downloading.length >= changes.length;
  // A port that was off shows the change only when it comes back, so the earliest time is the true one.
  const timeMs = changes.reduce((earliest, change) => Math.min(earliest, change.timeMs), period.endMs);
  const isCured = (facts: StatedFacts[]) => {
    const [before, after] = [timeMs - 1, timeMs].map((at) => factsAt(facts, at).swap);
    return before !== after || (isRightNow && before);
  };
  return changes.flatMap(({ port, facts }): Symptom[] => {
    if (isCured(facts)) return [];
    const firstDayMs = startOfDay(dayAt(portRecord(ledger, port.id).firstSeenMs, zone), zone);
    const swappedTime = isRightNow ? { fromMs: firstDayMs, untilMs: timeMs - 1 } : { fromMs: timeMs - 1 };
    const evidence = `the two counters changed sides at ${formatLocalTime(timeMs, zone)}, as they do when a profile is changed. Upload and download were swapped ${isRightNow ? "before" : "from"} then`;
    return [
      {
        port: port.name,
        kind: "changed-sides",
        evidence,
        cure: { stated: { swap: true }, ...swappedTime },
        remedy: (remeter) => `Run ${remeter}`,
      },
    ];
  });
}
