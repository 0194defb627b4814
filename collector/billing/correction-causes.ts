// Groups a statement's corrections by what caused them, for the review.
import type { Decimal } from "decimal.js";
import { Exact } from "../../common/units.ts";
import { type AuditEntry, auditEntry, ispAuditSince, lineAuditSince } from "../ledger/audit.ts";
import { restatedAt } from "../ledger/restatements.ts";
import { ISP_SCOPE } from "../ledger/statement-pages.ts";
import type { ClosedStatement } from "../ledger/statements.ts";
import { dayAt } from "../rules/calendar.ts";
import { type RecordKind, recordId } from "../rules/record.ts";
import { counted } from "../rules/wording.ts";
import { isWaiver } from "./adjustments.ts";
import { describeMoved, type MoneyMoved, NOTHING_MOVED, withAmount } from "./amounts.ts";
import type { Concern } from "./concerns.ts";
import type { PendingCorrection } from "./corrections.ts";
import type { Snapshot } from "./snapshot.ts";

/** Besides the line itself, the entry whose change can alter a kind of record. */
const DEPENDS_ON: Partial<Record<RecordKind, string>> = { capacity: "order", overage: "order", credit: "outage" };

const FOLLOWING = "The discount and minimum that follow from several causes";

interface Group {
  total: MoneyMoved;
  periods: Map<string, MoneyMoved>;
  /** The line, if only one is corrected. */
  line: string | null;
}

/** A correction's amount together with that of its waiver, or of the charge that it waives. The two share a reference. */
export function netOfWaiver(corrections: PendingCorrection[], { record: { reference } }: PendingCorrection): Decimal {
  return Exact.sum(
    ...corrections.filter(({ record }) => record.reference === reference).map(({ record }) => record.amount),
  );
}

export class CorrectionsByCause {
  readonly #snapshot: Snapshot;
  readonly #statements: Map<number | null, ClosedStatement>;
  readonly #groups = new Map<string, Group>();
  /** For each statement, the causes of the corrections to its `line` records. */
  readonly #ofLineCharges = new Map<number, Set<string>>();
  readonly #ispEntries = new Map<number, AuditEntry[]>();
  #inAdvance = NOTHING_MOVED;

  constructor(snapshot: Snapshot, corrected: ClosedStatement[]) {
    this.#snapshot = snapshot;
    this.#statements = new Map(corrected.map((statement) => [statement.id, statement]));
  }

  /** Takes one scope's corrections. Give a statement's lines before the ISP as a whole. */
  add(corrections: PendingCorrection[]): void {
    for (const each of corrections) if (!netOfWaiver(corrections, each).isZero()) this.#add(each);
  }

  #add(pending: PendingCorrection): void {
    const { amount, line, kind } = pending.correction;
    const statement = this.#statements.get(pending.correction.statement);
    if (!statement) {
      this.#inAdvance = withAmount(this.#inAdvance, amount);
      return;
    }
    const cause = this.#causeOf(statement, pending);
    if (kind === "line")
      this.#ofLineCharges.set(statement.id, (this.#ofLineCharges.get(statement.id) ?? new Set<string>()).add(cause));
    const { total = NOTHING_MOVED, periods = new Map(), line: only = line } = this.#groups.get(cause) ?? {};
    periods.set(statement.period.name, withAmount(periods.get(statement.period.name) ?? NOTHING_MOVED, amount));
    this.#groups.set(cause, {
      total: withAmount(total, amount),
      periods,
      line: line === null || line === only ? only : null,
    });
  }

  /** The largest first. */
  concerns(): Concern[] {
    const size = ({ total: { charged, amount } }: Group) => charged.times(2).minus(amount);
    const concerns = [...this.#groups]
      .sort(([, a], [, b]) => size(b).comparedTo(size(a)))
      .map(([cause, { total, periods, line }]): Concern => {
        const each = [...periods].map(([name, moved]) =>
          periods.size > 1 ? `${name} (${describeMoved(moved)})` : name,
        );
        const detail = `${cause}: ${describeMoved(total)} in ${counted(total.records, "correction")} of ${each.join(", ")}`;
        return { kind: "corrections", line, reference: [...periods.keys()].join(" "), detail };
      });
    if (this.#inAdvance.records === 0) return concerns;
    const detail = `${describeMoved(this.#inAdvance)} in ${counted(this.#inAdvance.records, "correction")}`;
    return [...concerns, { kind: "advance-corrections", line: null, reference: null, detail }];
  }

  #causeOf(statement: ClosedStatement, pending: PendingCorrection): string {
    const { ledger } = this.#snapshot;
    const { scope, kind } = pending.correction;
    const causes = this.#entriesBehind(statement, pending).map((entry) => this.#describe(entry));
    const restated = restatedAt(ledger, statement.id);
    const restatement = restated > statement.cursor.auditId ? auditEntry(ledger, restated) : undefined;
    if (restatement) causes.push(this.#describe(restatement));
    if (causes.length > 0) return [...new Set(causes)].join("; ");
    if (scope === ISP_SCOPE) {
      const [only = FOLLOWING, ...others] = this.#ofLineCharges.get(statement.id) ?? [];
      return others.length === 0 ? only : FOLLOWING;
    }
    if (kind === "line" || kind === "minimum-period") return "A change of count day or bill day in the settings";
    return kind === "credit"
      ? "Time under restriction, or out of service"
      : "Readings that came late or were metered again, or a change of line on the port";
  }

  #entriesBehind({ isp, cursor, id }: ClosedStatement, { record, correction }: PendingCorrection): AuditEntry[] {
    const { ledger } = this.#snapshot;
    const isOwnWaiver = ({ action, subject }: AuditEntry) =>
      isWaiver(correction) && action.startsWith("waiver.") && subject === record.reference;
    if (correction.scope !== ISP_SCOPE) {
      const entries = lineAuditSince(ledger, correction.scope, cursor.auditId);
      const nouns = ["line", DEPENDS_ON[correction.kind]];
      return entries.filter((entry) => isOwnWaiver(entry) || nouns.includes(entry.action.split(".")[0]));
    }
    const actions = ["adjustment", "charge", "waiver"].flatMap((noun) =>
      ["added", "changed", "withdrawn"].map((verb) => `${noun}.${verb}`),
    );
    const entries = this.#ispEntries.get(id) ?? ispAuditSince(ledger, isp, cursor.auditId, actions);
    this.#ispEntries.set(id, entries);
    const isManual = ["adjustment", "charge"].includes(correction.kind) && !isWaiver(correction);
    return entries.filter(
      (entry) => isOwnWaiver(entry) || (isManual && correction.id.endsWith(`/${recordId(entry.subject)}`)),
    );
  }

  /** Entries that one person made on one day for one reason, as by an import, get the same text. */
  #describe({ action, actor, reason, timeMs }: AuditEntry): string {
    const what =
      action === "period.restated"
        ? "Restated"
        : `${action.replace(/^./, (letter) => letter.toUpperCase()).split(".")[0]}s changed`;
    return `${what} by ${actor} on ${dayAt(timeMs, this.#snapshot.zone)}${reason ? ` (${reason})` : ""}`;
  }
}
