// Keeps the current period's findings at hand, for `status`, the NOC's mail, the dashboard and enforcement.
import { HOUR_MS, MINUTE_MS } from "../../../common/units.ts";
import { dropFindingsExcept, replaceFindings } from "../../ledger/findings.ts";
import type { Ledger } from "../../ledger/ledger.ts";
import { readMark, writeMark } from "../../ledger/marks.ts";
import { bulkChangeCount, latestJournalId } from "../../ledger/readings.ts";
import { queueLength } from "../../ledger/remeter-queue.ts";
import { FINDING_KINDS, isUnreadKind, UNREAD_KINDS } from "../../rules/findings.ts";
import type { Period } from "../../rules/periods.ts";
import type { Site } from "../../site/site.ts";
import { verifyInSlices } from "./report.ts";
import type { Finding } from "./subject.ts";
import { devicesToVerify, periodToVerify, verifyDevice } from "./verify.ts";

/** When a pass last ended, and how long it took. */
interface Pass {
  endedMs: number;
  tookMs: number;
}

interface Passes {
  unread: Pass;
  full: Pass & { bulkChanges: number; period: string };
}

const MARK = "findings.passes";
const NEVER = { endedMs: 0, tookMs: 0 };
/** Each kind of pass rests this many times as long as it ran, so that it takes a small share of a core at any size. */
const REST_FACTOR = 2000;

/**
 * Does whichever pass is due, and returns the time until the next. Lines that get no readings are looked for at
 * least every ten minutes. Counters are judged at least hourly, and soon after an import or a change of facts.
 */
export async function refreshFindings(
  site: Site,
  clock: () => number = Date.now,
  stopping?: AbortSignal,
): Promise<number> {
  const { ledger, settings } = site;
  const startedMs = clock();
  const period = periodToVerify(site, undefined, startedMs);
  const passes: Passes = JSON.parse(readMark(ledger, MARK) ?? "null") ?? { unread: NEVER, full: NEVER };
  const bulkChanges = bulkChangeCount(ledger);
  const waitAfter = ({ endedMs }: Pass, restMs: number) => restMs - Math.abs(startedMs - endedMs);
  const { full, unread } = passes;
  const hasChanged = (bulkChanges !== full.bulkChanges && queueLength(ledger) === 0) || period.name !== full.period;
  const fullRestMs = hasChanged
    ? 0
    : Math.max(10 * full.tookMs, Math.min(HOUR_MS, Math.max(MINUTE_MS, REST_FACTOR * full.tookMs)));
  const unreadRestMs = Math.min(
    10 * MINUTE_MS,
    Math.max(Math.min(settings.poll.every, MINUTE_MS), REST_FACTOR * unread.tookMs),
  );
  const [fullWaitMs, unreadWaitMs] = [waitAfter(full, fullRestMs), waitAfter(unread, unreadRestMs)];
  if (Math.min(fullWaitMs, unreadWaitMs) > 0) return Math.min(fullWaitMs, unreadWaitMs);

  const [unreadOnly, devices] = [fullWaitMs > 0, devicesToVerify(site)];
  for (const device of devices) {
    if (stopping?.aborted) return 0;
    const findings = await verifyInSlices(site, device, period, clock(), { unreadOnly });
    const rows = findings.map((finding) => ({ ...finding, lines: finding.lines.length }));
    replaceFindings(ledger, device, unreadOnly ? UNREAD_KINDS : FINDING_KINDS, rows);
  }
  const pass = { endedMs: clock(), tookMs: Math.max(0, clock() - startedMs) };
  const next: Passes = unreadOnly
    ? { full, unread: pass }
    : {
        full: { ...pass, bulkChanges, period: period.name },
        unread: { tookMs: unread.tookMs || pass.tookMs, endedMs: pass.endedMs },
      };
  ledger.write(() => {
    dropFindingsExcept(ledger, devices);
    writeMark(ledger, MARK, JSON.stringify(next));
  });
  return 0;
}

type Judged = Map<string, { version: string; findings: Finding[] }>;

const judged = new WeakMap<Ledger, Judged>();

/**
 * An open finding that concerns the line. It is judged afresh, because the stored findings can be an hour old.
 * Enforcement asks about many of a device's lines in a row, so the device's counters are judged at most once a minute,
 * and its unread lines again only after new readings.
 */
export function openFindingOn(
  site: Site,
  line: string,
  device: string,
  period: Period,
  nowMs: number,
): Finding | undefined {
  const { ledger } = site;
  const known: Judged = judged.get(ledger) ?? new Map();
  judged.set(ledger, known);
  const findingsOf = (unreadOnly: boolean) => {
    const key = `${unreadOnly} ${period.startMs} ${device}`;
    const version = `${Math.floor(nowMs / MINUTE_MS)} ${bulkChangeCount(ledger)} ${unreadOnly && latestJournalId(ledger)}`;
    if (known.get(key)?.version !== version) {
      const all = [...verifyDevice(site, device, period, nowMs, { unreadOnly })].flat();
      known.set(key, { version, findings: all.filter(({ kind }) => isUnreadKind(kind) === unreadOnly) });
    }
    return known.get(key)?.findings ?? [];
  };
  const concernsLine = ({ lines }: Finding) => lines.some((each) => each.line === line);
  return findingsOf(true).find(concernsLine) ?? findingsOf(false).find(concernsLine);
}
