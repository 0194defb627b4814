// Summarises a digest for its templates. Notices arrive in batches, and only the few that will be shown are kept.
import { Exact, formatMoney, formatSize, groupDigits } from "../../common/units.ts";
import { formatLocalTime } from "../rules/calendar.ts";
import type { Notice } from "../rules/notice.ts";
import { counted } from "../rules/wording.ts";
import type { Site } from "../site/site.ts";
import { ISP_KINDS, oneLine } from "./notice.ts";

const MAX_SHOWN = 20;
const MAX_SUBJECT_HEADINGS = 3;
const HEADINGS = new Map<string, string>(Object.entries(ISP_KINDS));
const ORDER = [...HEADINGS.keys()];

interface Group {
  kind: string;
  threshold: number | null;
  count: number;
}

const size = (bytes: bigint | string | null | undefined) => (bytes == null ? "" : formatSize(BigInt(bytes)));
const money = (amount: string | undefined) => (amount === undefined ? "" : formatMoney(new Exact(amount)));
const isWarning = ({ kind }: Notice) => kind === "threshold" || kind === "projection";

/** Usage as a share of the limit, in tenths of a percent, rounded down. */
function share({ usedBytes, limitBytes }: Notice): number {
  return limitBytes ? Number(((usedBytes ?? 0n) * 1000n) / limitBytes) : 0;
}

function headingOf({ kind, threshold }: Pick<Group, "kind" | "threshold">): string {
  if (threshold !== null) return `Reached ${threshold}% of the limit`;
  const words = kind.replaceAll("-", " ").replace(/^influx/, "InfluxDB");
  return HEADINGS.get(kind) ?? words.charAt(0).toUpperCase() + words.slice(1);
}

/** The sort position of a kind. Notices that a problem has ended come last. */
function rankOf({ kind }: Pick<Group, "kind">): number {
  return kind === "cleared" || kind === "incident-ended" ? ORDER.length : ORDER.indexOf(kind);
}

function warningView(notice: Notice) {
  const { details } = notice;
  return {
    line: oneLine(notice.line ?? ""),
    direction: details.counts === "sum" ? "down and up" : (notice.direction ?? ""),
    period: notice.period ?? "",
    used: size(notice.usedBytes),
    limit: size(notice.limitBytes),
    percent: `${groupDigits(share(notice) / 10)}%`,
    at_limit: share(notice) >= 1000,
    projected: size(details.projected_bytes),
    overage: money(details.overage),
    capacity: size(details.capacity_bytes),
    capacity_cost: money(details.capacity_cost),
  };
}

function eventView(notice: Notice, zone: string) {
  const { clause = "", remedy, severity } = notice.details;
  return {
    heading: headingOf(notice),
    line: oneLine(notice.line ?? ""),
    text: oneLine(notice.text),
    remedy: remedy ? `${oneLine(remedy).replace(/\.$/, "")}.` : "",
    clause: oneLine(clause),
    fault: severity === "fault" || notice.kind === "restriction-applied",
    time: formatLocalTime(notice.raisedMs, zone),
  };
}

export type DigestView = ReturnType<DigestSummary["view"]>;

export class DigestSummary {
  readonly #groups = new Map<string, Group>();
  /** The overage in the latest warning for each line, direction and period. */
  readonly #overages = new Map<string, string>();
  readonly #clauses = new Set<string>();
  #warnings: Notice[] = [];
  #events: Notice[] = [];
  #eventCount = 0;

  /** Adds a batch of notices. Batches must arrive oldest first. */
  add(notices: Notice[]): void {
    const limitKeyOf = ({ line, direction, period }: Notice) => `${period} ${direction} ${line}`;
    const warnings = new Map(this.#warnings.map((notice) => [limitKeyOf(notice), notice]));
    for (const notice of notices) {
      const { kind, threshold, details } = notice;
      const group = this.#groups.get(`${kind} ${threshold}`) ?? { kind, threshold, count: 0 };
      if (group.count++ === 0) this.#groups.set(`${kind} ${threshold}`, group);
      if (isWarning(notice)) {
        warnings.set(limitKeyOf(notice), notice);
        this.#overages.set(limitKeyOf(notice), details.overage ?? "0");
        if (details.clause) this.#clauses.add(details.clause);
      } else {
        this.#events.push(notice);
        this.#eventCount++;
      }
    }
    this.#warnings = [...warnings.values()].sort((a, b) => share(b) - share(a)).slice(0, MAX_SHOWN);
    this.#events = this.#events.sort((a, b) => rankOf(a) - rankOf(b)).slice(0, MAX_SHOWN);
  }

  /** Every variable that a template may use. Text is flattened to one line, and unknown values are empty. */
  view(site: Site, isp: string | null, nowMs: number) {
    const groups = [...this.#groups.values()].sort(
      (a, b) => rankOf(a) - rankOf(b) || (b.threshold ?? 0) - (a.threshold ?? 0),
    );
    const counts = groups.map((group) => ({ heading: headingOf(group), count: groupDigits(group.count) }));
    const total = groups.reduce((sum, group) => sum + group.count, 0);
    const first = counts.slice(0, MAX_SUBJECT_HEADINGS).map(({ heading, count }) => `${heading} (${count})`);
    let overage = new Exact(0);
    for (const amount of this.#overages.values()) overage = overage.plus(amount);
    const more = (count: number) => (count > MAX_SHOWN ? groupDigits(count - MAX_SHOWN) : "");
    const { name = "", contact = "" } = site.settings.carrier;
    return {
      isp: isp ?? "",
      name: isp === null ? "NOC" : oneLine(site.isps.get(isp)?.name ?? isp),
      carrier: oneLine(name),
      contact: oneLine(contact),
      time: formatLocalTime(nowMs, site.zone),
      zone: site.zone,
      total: counted(total, "notice"),
      headline: first.join(", ") + (counts.length > first.length ? ", and more" : ""),
      counts,
      has_warnings: this.#warnings.length > 0,
      warnings: this.#warnings.map(warningView),
      more_warnings: more(this.#overages.size),
      total_overage: overage.isZero() ? "" : formatMoney(overage),
      limit_clause: oneLine([...this.#clauses].join(", ")),
      has_events: this.#events.length > 0,
      events: this.#events.map((notice) => eventView(notice, site.zone)),
      more_events: more(this.#eventCount),
    };
  }
}
