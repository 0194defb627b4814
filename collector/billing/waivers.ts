// Adds and withdraws waivers, which cancel all or part of a charge.

import type { Decimal } from "decimal.js";
import { Failure, quote } from "../../common/failure.ts";
import { formatMoney } from "../../common/units.ts";
import { lineNamed } from "../inventory/lines.ts";
import { type Author, audit } from "../ledger/audit.ts";
import { findLineFacts } from "../ledger/inventory.ts";
import type { Ledger } from "../ledger/ledger.ts";
import { deleteWaiver, putWaiver, type Waiver, waiversOf } from "../ledger/waivers.ts";
import type { Direction, PeriodName } from "../rules/facts.ts";
import { parsePeriodName } from "../rules/periods.ts";
import type { BillingRecord, RecordKind } from "../rules/record.ts";
import { isWaivable } from "../rules/record.ts";
import { periodOf } from "../site/isps.ts";
import { ispNamed, type Site } from "../site/site.ts";
import { waivedAmount } from "./adjustments.ts";
import { computeLine, manualRecords, ownRecords } from "./compute.ts";
import { firstOpenFrom } from "./corrections.ts";
import { ispBilledIn } from "./frozen-terms.ts";
import { inSlices, type Snapshot, withSnapshot } from "./snapshot.ts";

const MAX_REASON_LENGTH = 2000;

/** Selects charges of one line or, without `line`, of the ISP as a whole. */
export interface Charges {
  period: string;
  line?: string;
  isp?: string;
  /** Defaults to overage, unless `record` is given. */
  kind?: RecordKind;
  direction?: Direction;
  /** A record's id, for when the other fields match several charges. */
  record?: string;
}

interface WaiverOutcome {
  waiver: Waiver;
  /** The amount waived, given the current charge. */
  waived: Decimal;
  /** The period whose statement will show the waiver. */
  shownIn: PeriodName;
}

/** Waives the selected charges, or up to `amount` of a single charge. Waiving a charge again replaces its waiver. */
export async function waive(
  site: Site,
  request: Charges & { amount?: Decimal; reason: string },
  author: Author,
): Promise<WaiverOutcome[]> {
  const { ledger } = site;
  const { amount = null } = request;
  const reason = checkedReason(request.reason);
  const [isp, period] = [ownerOf(site, request), parsePeriodName(request.period)];
  const records = await withSnapshot(site, author, (snapshot) => currentRecords(snapshot, isp, period, request.line));
  const charges = records.filter(
    (record) => isWaivable(record) && isSelected({ ...record, record: record.id }, request),
  );
  if (charges.length === 0) {
    const remedy =
      "List its charges with `linemeter bill`. Give the kind unless it is overage. For a correction, give the period that was corrected";
    throw new Failure({ cause: `${describe(request, isp)} has no such charge to waive`, remedy }, "missing");
  }
  if (amount) checkAmount(amount, charges);
  return ledger.write(() =>
    charges.map(({ id, line, kind, direction, amount: charged }) => {
      const waiver = { isp, period, record: id, line, kind, direction, amount, reason };
      saveWaiver(ledger, waiver, author);
      return { waiver, waived: waivedAmount(waiver, charged), shownIn: firstOpenFrom(ledger, isp, period) };
    }),
  );
}

/** Adds a waiver that has been checked, or replaces that of the same record. Call it inside `ledger.write`. */
export function saveWaiver(ledger: Ledger, waiver: Waiver, author: Author): void {
  const { isp, period, record, line, amount, reason } = waiver;
  const before = waiversOf(ledger, isp, period).get(record);
  if (before?.reason === reason && before.amount?.toFixed(2) === amount?.toFixed(2)) return;
  putWaiver(ledger, waiver);
  const action = before ? "waiver.changed" : "waiver.added";
  audit(ledger, author, { action, subject: record, isp, line, reason, before, after: waiver });
}

/** If a closed statement has already credited the waiver, the next open period charges the amount again. */
export function withdrawWaivers(site: Site, request: Charges & { reason: string }, author: Author): Waiver[] {
  const { ledger } = site;
  const reason = checkedReason(request.reason);
  return ledger.write(() => {
    const isp = ownerOf(site, request);
    const all = waiversOf(ledger, isp, parsePeriodName(request.period));
    const selected = [...all.values()].filter((waiver) => isSelected(waiver, request));
    if (selected.length === 0) {
      const remedy = "See the period's waivers with `linemeter waive --list`";
      throw new Failure({ cause: `${describe(request, isp)} has no such waiver`, remedy }, "missing");
    }
    for (const before of selected) {
      deleteWaiver(ledger, before);
      audit(ledger, author, {
        action: "waiver.withdrawn",
        subject: before.record,
        isp,
        line: before.line,
        reason,
        before,
      });
    }
    return selected;
  });
}

function isSelected(charge: Pick<Waiver, "record" | "line" | "kind" | "direction">, selection: Charges): boolean {
  const { line = null, record, direction, kind = record === undefined ? "overage" : undefined } = selection;
  return (
    charge.line === line &&
    (kind === undefined || charge.kind === kind) &&
    (record === undefined || charge.record === record) &&
    (direction === undefined || charge.direction === direction)
  );
}

function ownerOf(site: Site, { line, isp }: Charges): string {
  if (isp !== undefined) return ispNamed(site, isp).id;
  if (line !== undefined) return ispNamed(site, lineNamed(site, line).isp).id;
  throw new Failure({ cause: "no charge is named", remedy: "Name a line, or an ISP and a kind" });
}

/**
 * Recalculates a line's or an ISP's records from the current ledger, under the frozen terms if the period is closed.
 */
export async function currentRecords(
  snapshot: Snapshot,
  id: string,
  name: PeriodName,
  line?: string,
): Promise<BillingRecord[]> {
  const isp = ispBilledIn(snapshot, id, name);
  const period = periodOf(snapshot, isp, name);
  if (line !== undefined) {
    const facts = findLineFacts(snapshot.ledger, line);
    const own = facts?.line.isp === id ? computeLine(snapshot, isp, period, facts, snapshot.nowMs).records : [];
    return [...own, ...manualRecords(snapshot.ledger, isp, name)];
  }
  let records: BillingRecord[] = [];
  for await (const slice of inSlices(snapshot, ownRecords(snapshot, isp, period)))
    records = slice.at(-1)?.records ?? records;
  return records;
}

export function checkedReason(text: string): string {
  const reason = text.trim();
  if (reason !== "" && reason.length <= MAX_REASON_LENGTH) return reason;
  const cause = reason === "" ? "there is no reason" : `the reason is longer than ${MAX_REASON_LENGTH} characters`;
  throw new Failure({ cause, remedy: "Say why in a sentence or two, for the statement and the audit trail" });
}

function checkAmount(amount: Decimal, charges: BillingRecord[]): void {
  if (amount.lte(0) || amount.decimalPlaces() > 2) {
    throw new Failure({ cause: `${amount} cannot be waived`, remedy: "Give dollars and whole cents, above zero" });
  }
  const [charge, ...others] = charges;
  if (others.length > 0) {
    const cause = `an amount applies to one charge, and there are several: ${charges.map(({ id }) => id).join(", ")}`;
    throw new Failure({ cause, remedy: "Name the direction or the record" });
  }
  if (charge?.amount.lt(amount)) {
    const cause = `${formatMoney(amount)} is more than the ${formatMoney(charge.amount)} charged`;
    throw new Failure({ cause, remedy: "Leave the amount out to waive it all, or enter an adjustment" });
  }
}

function describe({ line, period }: Charges, isp: string): string {
  return `in ${period}, ${quote(line ?? isp)}`;
}
