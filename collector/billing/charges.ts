// Enters a quantity of a priced element, and says what it will cost.
import type { Decimal } from "decimal.js";
import { describeProblem, quote } from "../../common/failure.ts";
import { chargeBook, chargeStore } from "../inventory/charges.ts";
import { type Saved, save } from "../inventory/entry-store.ts";
import type { Author } from "../ledger/audit.ts";
import { findCharge } from "../ledger/charges.ts";
import { chargeProblem, chargeRecord, priceDoubt } from "../rules/elements.ts";
import type { Charge } from "../rules/facts.ts";
import type { Site } from "../site/site.ts";
import { unreachedNote } from "./unbilled.ts";

/** Null if the settings no longer price the charge. */
export function chargeAmount(site: Site, charge: Charge): Decimal | null {
  if (!site.isps.has(charge.isp)) return null;
  const book = chargeBook(site, charge);
  return chargeProblem(book, charge) ? null : chargeRecord(book, charge).amount;
}

/** Effects of a charge that may not have been intended, each with its remedy. Ask before it is stored. */
export function chargeNotes(site: Site, charge: Charge, nowMs: number): string[] {
  const amount = chargeAmount(site, charge);
  if (!amount) return [];
  const before = findCharge(site.ledger, charge.id);
  const moves = before && (["isp", "line", "period", "element"] as const).some((key) => before[key] !== charge[key]);
  const doubt = priceDoubt(chargeBook(site, charge), charge);
  return [
    moves &&
      describeProblem({
        cause: `This replaces the charge ${quote(before.id)} of ${before.quantity} ${before.element} for ${quote(before.line ?? before.isp)} in ${before.period}`,
        remedy: "If a second charge was meant, enter the first one again under another id",
      }),
    doubt &&
      describeProblem({
        cause: `The price of ${charge.element} is doubtful: ${doubt}`,
        remedy: "Check the filed tariff, and give the price under prices in the settings",
      }),
    unreachedNote(site, { ...charge, amount }, nowMs, "charge"),
  ].filter((note) => typeof note === "string");
}

/** Adds a charge, or corrects the one with its id. */
export function enterCharge(
  site: Site,
  charge: Charge,
  author: Author,
): Saved<Charge> & { notes: string[]; amount: Decimal } {
  return site.ledger.write(() => {
    const notes = chargeNotes(site, charge, author.nowMs);
    const saved = save(site, chargeStore, charge, author);
    return { ...saved, notes, amount: chargeRecord(chargeBook(site, charge), charge).amount };
  });
}
