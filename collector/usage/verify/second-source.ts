// Names the lines on which SNMP and RADIUS part. They count different layers, so a steady small difference is sound.
import { quote } from "../../../common/failure.ts";
import { formatSize } from "../../../common/units.ts";
import { dayAt } from "../../rules/calendar.ts";
import { counted } from "../../rules/wording.ts";
import { type Comparison, compareUsage, counterparts, totalsOf } from "../second-source.ts";
import { acceptCommand } from "./commands.ts";
import { type Finding, findingOn, findingOnPort, type Subject } from "./subject.ts";

/** All of a device's lines that have a second source, added together. */
export interface SourceAudit extends ReturnType<typeof totalsOf> {
  device: string;
  kind: Comparison["kind"];
  lines: number;
}

const MIN_DIFFERENCE_BYTES = 1e9;
/** A ratio has changed when the days before and after some day differ by this share, with a few days on each side. */
const MAX_RATIO_CHANGE = 0.1;
const MIN_DAYS_ON_A_SIDE = 3;

export function describeSourceAudit({ device, kind, lines, billed, other, ratio }: SourceAudit): string {
  const beside = `${formatSize(billed)} was billed and ${kind.toUpperCase()} counted ${formatSize(other)}`;
  return `On ${counted(lines, "line")} of ${quote(device)} with two sources, ${beside}${ratio === null ? "" : `: a ratio of ${ratio.toFixed(3)}`}`;
}

function parting({ days, tolerancePercent, kind, device, port }: Comparison): string | undefined {
  const name = `${kind.toUpperCase()} (port ${quote(port)} of ${quote(device)})`;
  const whole = totalsOf(days);
  const difference = Math.abs(Number(whole.other - whole.billed));
  if (difference >= MIN_DIFFERENCE_BYTES && 100 * difference > tolerancePercent * Number(whole.billed)) {
    return `${formatSize(whole.billed)} was billed over ${counted(days.length, "day")}, while ${name} counted ${formatSize(whole.other)}`;
  }
  let worst: { bytes: number; text: string } | undefined;
  for (let at = MIN_DAYS_ON_A_SIDE; at <= days.length - MIN_DAYS_ON_A_SIDE; at++) {
    const [before, after] = [totalsOf(days.slice(0, at)), totalsOf(days.slice(at))];
    if (!before.ratio || after.ratio === null) continue;
    const change = Math.abs(after.ratio - before.ratio);
    const bytes = change * Math.min(Number(before.billed), Number(after.billed));
    if (change <= MAX_RATIO_CHANGE * before.ratio || bytes < (worst?.bytes ?? MIN_DIFFERENCE_BYTES)) continue;
    const text = `${name} counted ${before.ratio.toFixed(3)} times the billed bytes before ${days[at]?.day}, and ${after.ratio.toFixed(3)} times from then on`;
    worst = { bytes, text };
  }
  return worst?.text;
}

/** Yields an empty list after each line, so that a caller can pause. */
export function* secondSourceFindings(subject: Subject, onAudit?: (audit: SourceAudit) => void): Generator<Finding[]> {
  const { site, device, sold } = subject;
  const counterpartOf = counterparts(site);
  const remedy = (port?: string) =>
    `Find which meter is wrong with \`linemeter explain\`; the line's own device is billed meanwhile. If both are right, raise tolerance_percent under compare, or run ${acceptCommand(subject, "sources-differ", port)}`;
  const [found, compared]: [Finding[], Pick<Comparison, "kind" | "days">[]] = [[], []];
  for (const line of [...sold.values()].flat()) {
    const billed = { device, port: line.port };
    const other = counterpartOf(billed);
    if (!other) continue;
    const days = { first: dayAt(line.fromMs, site.zone), last: dayAt(line.toMs - 1, site.zone) };
    const comparison = compareUsage(site, billed, other, days);
    if (comparison.days.length > 0)
      compared.push({ kind: other.kind, days: [{ day: "", ...totalsOf(comparison.days) }] });
    const evidence = parting(comparison);
    const wording = { kind: "sources-differ", detail: `On port ${quote(line.port)}, ${evidence}` } as const;
    if (evidence) found.push(findingOnPort(subject, line.port, { ...wording, remedy: remedy(line.port) }, [line]));
    yield [];
  }
  if (!compared[0]) return;
  const audit = {
    device,
    kind: compared[0].kind,
    lines: compared.length,
    ...totalsOf(compared.flatMap(({ days }) => days)),
  };
  onAudit?.(audit);
  if (found.length < Math.max(3, 0.75 * compared.length)) yield found;
  else {
    const detail = `The sources part on ${counted(found.length, "line")}. ${describeSourceAudit(audit)}. ${found[0]?.detail}`;
    const lines = found.flatMap((finding) => finding.lines);
    yield [{ ...findingOn(subject, { kind: "sources-differ", detail, remedy: remedy() }), lines }];
  }
}
