// An ISP's dispute of a billed record: entering it within the tariff's time, and upholding it as an adjustment.
import type { Decimal } from "decimal.js";
import { Failure, quote } from "../../../common/failure.ts";
import { Exact, formatMoney } from "../../../common/units.ts";
import { saveAdjustment } from "../../inventory/adjustments.ts";
import type { Author } from "../../ledger/audit.ts";
import { type Dispute, disputeStore } from "../../ledger/decisions.ts";
import { ispOfLine } from "../../ledger/inventory.ts";
import type { Heading } from "../../ledger/statements.ts";
import { waiversOf } from "../../ledger/waivers.ts";
import { type Day, dayAt } from "../../rules/calendar.ts";
import { type BillingRecord, isWaivable } from "../../rules/record.ts";
import { forbidden } from "../../site/forbidden.ts";
import type { Site } from "../../site/site.ts";
import { isCorrectionOrWaiver, periodOfRecord, waivedAmount } from "../adjustments.ts";
import { firstOpenFrom } from "../corrections.ts";
import { type Snapshot, withSnapshot } from "../snapshot.ts";
import { inAdvance, ispsBilled, wholePeriod } from "../statements.ts";
import { checkedReason, currentRecords, saveWaiver } from "../waivers.ts";
import { decide, keep, named, opened } from "./steps.ts";

export interface Claim {
  record: string;
  /** Only this ISP's records are searched. */
  isp?: string;
  /** By default, the whole charge. */
  amount?: Decimal;
  reason: string;
  /** When a letter or a call reached the carrier. By default, today. */
  receivedOn?: Day;
}

type Bill = NonNullable<Heading["closed"]>;

export async function enterDispute(site: Site, claim: Claim, author: Author): Promise<Dispute> {
  if (claim.receivedOn && author.role === "isp")
    throw forbidden("an ISP cannot date its dispute", "Leave received out");
  const reason = checkedReason(claim.reason);
  const { isp, record, bill } = await withSnapshot(site, author, (snapshot) => findBilled(snapshot, claim));
  const today = dayAt(author.nowMs, site.zone);
  const { receivedOn = today } = claim;
  checkInTime(bill, receivedOn, today);
  const { id, line, period, kind, direction, amount: billed, note: working } = record;
  if (!claim.amount && billed.lte(0)) {
    throw new Failure({
      place: "amount",
      cause: "the record is not a charge",
      remedy: "Say how much more credit is claimed",
    });
  }
  const claimed = checkedAmount(claim.amount ?? billed, billed.gt(0) ? billed : undefined, "that was billed");
  return site.ledger.write(() => {
    const { items: earlier } = disputeStore.list(site.ledger, { isp, record: id });
    const standing = earlier.find(({ state }) => state === "open" || state === "upheld");
    if (standing) {
      const cause = `this record already has the ${standing.state} dispute ${quote(standing.id)}`;
      const remedy = standing.state === "open" ? "Withdraw that one to change it" : "Ask the carrier's billing staff";
      throw new Failure({ cause, remedy }, "conflict");
    }
    const dispute = {
      ...opened(disputeStore, author),
      ...{ isp, line, period, record: id, kind, direction, billed: billed.toFixed(2), working },
      claimed: claimed.toFixed(2),
      reason,
      receivedOn,
      lastDay: bill.dispute?.lastDay ?? null,
      clause: bill.dispute?.clause ?? null,
      credited: null,
      shownIn: null,
    };
    return keep(site, disputeStore, dispute, author);
  });
}

/** Finds the record on the first bill that held it, so the time for a charge billed in advance runs from that bill. */
async function findBilled(
  snapshot: Snapshot,
  claim: Claim,
): Promise<{ isp: string; record: BillingRecord; bill: Bill }> {
  const period = periodOfRecord(claim.record);
  for (const isp of ispsBilled(snapshot, claim.isp)) {
    for (const statement of period ? [inAdvance(snapshot, isp, period), wholePeriod(snapshot, isp, period)] : []) {
      const bill = statement?.heading.closed;
      if (!bill) continue;
      for await (const slice of statement.records()) {
        const record = slice.find(({ id }) => id === claim.record);
        if (record) return { isp, record, bill };
      }
    }
  }
  const remedy = "Give the id of a record of a closed period, or of one that was billed in advance";
  throw new Failure({ place: "record", cause: `no record ${quote(claim.record)} has been billed`, remedy }, "missing");
}

function checkInTime({ day, dispute }: Bill, receivedOn: Day, today: Day): void {
  if (receivedOn < day || receivedOn > today) {
    const remedy = `Give a day from the bill's date, ${day}, through today`;
    throw new Failure({ place: "received", cause: `the dispute cannot have been received on ${receivedOn}`, remedy });
  }
  if (!dispute || receivedOn <= dispute.lastDay) return;
  const cause = `the bill of ${day} could be disputed through ${dispute.lastDay} (clause ${dispute.clause})`;
  throw new Failure(
    { cause, remedy: "The carrier's billing staff can still choose to waive or adjust it" },
    "conflict",
  );
}

function checkedAmount(amount: Decimal, most: Decimal | undefined, mostIs: string): Decimal {
  const refuse = (cause: string, remedy: string) => new Failure({ place: "amount", cause, remedy });
  if (amount.lte(0) || amount.decimalPlaces() > 2)
    throw refuse(`${amount} cannot be credited`, "Give dollars and whole cents, above zero");
  if (most?.lt(amount))
    throw refuse(`${formatMoney(amount)} is more than the ${formatMoney(most)} ${mostIs}`, "Give at most that");
  return amount;
}

/** What the record comes to by today's ledger, before any waiver. A correction or a waiver is taken as it was billed. */
async function amountNow(site: Site, dispute: Dispute, nowMs: number): Promise<Decimal> {
  const { isp, period, line, record: id } = dispute;
  if (isCorrectionOrWaiver(id)) return new Exact(dispute.billed);
  const records = await withSnapshot(site, { nowMs }, (snapshot) =>
    currentRecords(snapshot, isp, period, line ?? undefined),
  );
  return records.find((record) => record.id === id)?.amount ?? new Exact(0);
}

function waivedOf({ ledger }: Site, { isp, period, record }: Dispute, amount: Decimal): Decimal {
  const waiver = waiversOf(ledger, isp, period).get(record);
  return waiver ? waivedAmount(waiver, amount) : new Exact(0);
}

/** What the disputed record comes to after all corrections and waivers since it was billed. */
export async function standsAt(site: Site, dispute: Dispute, nowMs: number): Promise<Decimal> {
  const amount = await amountNow(site, dispute, nowMs);
  return amount.minus(waivedOf(site, dispute, amount));
}

/**
 * Credits the claim, or `amount` of it, as an adjustment in the next open period. A charge is credited by a waiver, so
 * that no later correction of it can give back more than was billed.
 */
export async function upholdDispute(
  site: Site,
  id: string,
  { amount, reason }: { amount?: Decimal; reason: string },
  author: Author,
): Promise<Dispute> {
  const { ledger } = site;
  const answer = checkedReason(reason);
  const now = await amountNow(site, named(site, disputeStore, { id }), author.nowMs);
  return decide(site, disputeStore, { id }, author, (dispute) => {
    const { isp, period, record, line, kind, direction } = dispute;
    const [billed, claimed] = [new Exact(dispute.billed), new Exact(dispute.claimed)];
    const credited = checkedAmount(amount ?? claimed, claimed, "that is claimed");
    const waived = waivedOf(site, dispute, now);
    const left = now.minus(waived);
    if (billed.gt(0) && credited.gt(left)) {
      const cause = `corrections and waivers have already brought the record down to ${formatMoney(left)}`;
      const remedy = left.gt(0) ? "Uphold at most that amount" : "Decline the dispute, and give that as the reason";
      throw new Failure({ place: "amount", cause, remedy }, "conflict");
    }
    const [shownIn, note] = [firstOpenFrom(ledger, isp, period), `Dispute ${id} is upheld: ${answer}`];
    if (isWaivable({ kind, amount: billed })) {
      saveWaiver(
        ledger,
        { isp, period, record, line, kind, direction, amount: waived.plus(credited), reason: note },
        author,
      );
    } else {
      const onLine = line !== null && ispOfLine(ledger, line) === isp ? line : null;
      saveAdjustment(
        site,
        { id, isp, line: onLine, period: shownIn, amount: credited.negated(), reason: note },
        author,
      );
    }
    return { state: "upheld", answer, credited: credited.toFixed(2), shownIn };
  });
}
