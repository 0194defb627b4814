// Judges whether each device's and line's counters can be trusted in a period. See docs/verify.md.

import { acceptances } from "../../ledger/findings.ts";
import { soldDevices } from "../../ledger/standings.ts";
import type { UsageReader } from "../../ledger/usage-reader.ts";
import { calendarMonth } from "../../rules/calendar-month.ts";
import { hasPort } from "../../rules/facts.ts";
import type { Period } from "../../rules/periods.ts";
import { periodOrCurrent } from "../../site/isps.ts";
import type { Site } from "../../site/site.ts";
import { clockFindings } from "./clocks.ts";
import { counterFindings } from "./counters.ts";
import { silenceFindings } from "./radius.ts";
import { type SourceAudit, secondSourceFindings } from "./second-source.ts";
import { type Finding, type Subject, subjectOf } from "./subject.ts";
import { unreadFindings } from "./unread.ts";
import { type UplinkAudit, uplinkAudits, uplinkFindings } from "./uplinks.ts";

/** ISPs' bill days differ, so this runs from the first start to the last end of their periods. */
export function periodToVerify(site: Site, name: string | undefined, nowMs: number): Period {
  const periods = [...site.isps.values()].map((isp) => periodOrCurrent(site, isp, name, nowMs));
  const [earliest] = periods.toSorted((a, b) => a.startMs - b.startMs);
  const [latest] = periods.toSorted((a, b) => b.endMs - a.endMs);
  if (!earliest || !latest) return calendarMonth(name, site.zone, nowMs);
  return { ...latest, first: earliest.first, startMs: earliest.startMs };
}

export function devicesToVerify({ ledger, settings }: Site): string[] {
  const sold = soldDevices(ledger).filter((device) => hasPort({ device }));
  return [...new Set([...sold, ...settings.uplinks.map(({ device }) => device)])];
}

export interface VerifyOptions {
  /** Only look for lines that get no readings, which is quick. */
  unreadOnly?: boolean;
  /** A reader of the period, if the caller needs its usage too. */
  reader?: UsageReader;
  onAudit?(audit: UplinkAudit): void;
  onSourceAudit?(audit: SourceAudit): void;
}

/** A device's open findings. It yields often, mostly an empty list, so that a caller can pause. */
export function* verifyDevice(
  site: Site,
  device: string,
  period: Period,
  nowMs: number,
  options: VerifyOptions = {},
): Generator<Finding[]> {
  const accepted = acceptances(site.ledger, device).filter(
    ({ fromMs, untilMs }) =>
      (fromMs ?? 0) <= Math.min(period.endMs, nowMs) - 1 && (untilMs ?? period.endMs) >= Math.min(period.endMs, nowMs),
  );
  const isOpen = ({ kind, port }: Finding) =>
    !accepted.some((each) => each.kind === kind && (each.port ?? port) === port);
  for (const findings of allFindings(subjectOf(site, device, period, nowMs, options.reader), options))
    yield findings.filter(isOpen);
}

function* allFindings(subject: Subject, { unreadOnly, onAudit, onSourceAudit }: VerifyOptions): Generator<Finding[]> {
  yield [...(subject.source ? silenceFindings(subject, subject.source) : unreadFindings(subject))];
  if (unreadOnly) return;
  yield* counterFindings(subject);
  yield* secondSourceFindings(subject, onSourceAudit);
  const audits = uplinkAudits(subject);
  for (const audit of audits) onAudit?.(audit);
  yield [...uplinkFindings(subject, audits), ...clockFindings(subject)];
}
