// Compares the two directions of a device's ports, day by day.
import { quote } from "../../../common/failure.ts";
import { DAY_MS, formatSize } from "../../../common/units.ts";
import { factsOfPort, inForce } from "../../ledger/counter-facts.ts";
import type { PortDayUsage } from "../../ledger/usage-reader.ts";
import { factsAt } from "../../metering/counter-facts.ts";
import { dayFromNumber, midnightOf } from "../../rules/calendar.ts";
import { DIRECTIONS } from "../../rules/facts.ts";
import { counted } from "../../rules/wording.ts";
import { acceptCommand, command, remeterFor } from "./commands.ts";
import { type Finding, findingOn, type Subject } from "./subject.ts";
import { globFor, type Symptom } from "./symptom.ts";

/** Below this in a day, a port carries only keep-alives and broadcasts. */
export const ACTIVE_BYTES = 20_000_000n;
/** A modem with nothing behind it can still be sent this much in a day, and answer nothing. */
const MAX_UNANSWERED_BYTES = 300_000_000n;
/** A day with fewer readings has its usage from a long step, which says little about either direction. */
const MIN_STUCK_POLLS = 4;
/** One or two lines may simply upload a lot. */
const MIN_SWAPPED_PORTS = 3;
const MIN_SWAPPED_SHARE = 0.75;

export function stuckSymptom(
  { site, readingsOf }: Subject,
  portId: number,
  days: PortDayUsage[],
): Omit<Symptom, "port"> | undefined {
  if (days.every(({ down, up }) => down !== 0n && up !== 0n)) return undefined;
  for (const direction of DIRECTIONS) {
    const [other, leastBytes] =
      direction === "down" ? (["up", ACTIVE_BYTES / 4n] as const) : (["down", MAX_UNANSWERED_BYTES] as const);
    const stuck = days.filter((day) => day[direction] === 0n && day[other] >= leastBytes && day.longerMs >= DAY_MS / 8);
    const polledOn = ({ day }: PortDayUsage) =>
      readingsOf(portId, midnightOf(day, site.zone), midnightOf(day + 1, site.zone)).length;
    if (!stuck[0] || !stuck.some((day) => polledOn(day) >= MIN_STUCK_POLLS)) continue;
    const moved = formatSize(stuck.reduce((sum, day) => sum + day[other], 0n));
    return {
      kind: "one-way-stuck",
      evidence: `the ${direction}stream counter stood still on ${counted(stuck.length, "day")} from ${dayFromNumber(stuck[0].day)}, while ${moved} went ${other}stream`,
      remedy: () =>
        "Run `linemeter discover` on the device, and choose a profile with a counter that moves. The bytes already missed were never read",
    };
  }
  return undefined;
}

/** For each day, how many ports were active, and which of them uploaded far more than they downloaded. */
export type UploadsByDay = Map<number, { active: number; uploading: string[] }>;

export function tallyUploads(uploads: UploadsByDay, port: string, days: PortDayUsage[]): void {
  for (const { day, down, up } of days) {
    if (down === 0n || down + up < ACTIVE_BYTES) continue;
    const tally = uploads.get(day) ?? { active: 0, uploading: [] };
    if (tally.active++ === 0) uploads.set(day, tally);
    if (up > down && 2n * up > 3n * down) tally.uploading.push(port);
  }
}

export function swappedFinding(subject: Subject, days: UploadsByDay, active: Set<string>): Finding | undefined {
  const all = [...days].sort(([a], [b]) => a - b);
  const swapped = all.filter(
    ([, { active, uploading }]) => uploading.length >= Math.max(MIN_SWAPPED_PORTS, MIN_SWAPPED_SHARE * active),
  );
  const [first, last] = [swapped[0], swapped.at(-1)];
  // On a small device, one such day among many can be chance.
  if (!first || !last || (swapped.length < Math.min(2, all.length) && first[1].uploading.length < 10)) return undefined;

  const { zone, ledger } = subject.site;
  const fromMs = first === all[0] ? subject.period.startMs : midnightOf(first[0], zone);
  const untilMs = last[0] >= (all.at(-1)?.[0] ?? 0) - 1 ? undefined : midnightOf(last[0] + 1, zone);
  const ports = new Set(swapped.flatMap(([, { uploading }]) => uploading));
  const lastPort = subject.meters.get(last[1].uploading[0] ?? "");
  const stated = inForce(factsOfPort(ledger, lastPort?.id ?? 0)).find(
    (facts) => factsAt([facts], midnightOf(last[0], zone) + 1).swap,
  );
  const cure = stated
    ? {
        command: command("remeter withdraw", [String(stated.id)], ["--reason", "The counters were not swapped"]),
        fields: undefined,
      }
    : remeterFor(subject, globFor(subject, ports, active) ?? "*", "swapped", {
        stated: { swap: true },
        fromMs,
        untilMs,
      });
  const [day, { active: of, uploading }] = first;
  return findingOn(subject, {
    kind: "swapped",
    detail: `On ${counted(swapped.length, "day")}, nearly all lines of ${quote(subject.device)} uploaded more than they downloaded: ${uploading.length} of ${of} on ${dayFromNumber(day)}. The device probably counts from the subscriber's side`,
    remeter: cure.fields,
    remedy: `Run ${cure.command}. If the lines really upload that much, run ${acceptCommand(subject, "swapped")}`,
  });
}
