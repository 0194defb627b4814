import { describeProblem, quote } from "../../common/failure.ts";
import { formatMoney } from "../../common/units.ts";
import { saveAdjustment } from "../inventory/adjustments.ts";
import type { Saved } from "../inventory/entry-store.ts";
import type { Author } from "../ledger/audit.ts";
import { findAdjustment } from "../ledger/inventory.ts";
import type { ManualAdjustment } from "../rules/facts.ts";
import type { Site } from "../site/site.ts";
import { unreachedNote } from "./unbilled.ts";

/** Effects of an adjustment that may not have been intended, each with its remedy. Ask before it is stored. */
export function adjustmentNotes(site: Site, adjustment: ManualAdjustment, nowMs: number): string[] {
  const before = findAdjustment(site.ledger, adjustment.id);
  const moves = before && (["isp", "line", "period"] as const).some((key) => before[key] !== adjustment[key]);
  const replaced =
    moves &&
    describeProblem({
      cause: `This replaces the adjustment ${quote(before.id)} of ${formatMoney(before.amount)} for ${quote(before.line ?? before.isp)} in ${before.period}`,
      remedy: "If a second adjustment was meant, enter the first one again under another id",
    });
  return [replaced, unreachedNote(site, adjustment, nowMs)].filter((note) => typeof note === "string");
}

/** Adds a manual adjustment, or corrects the one with its id. */
export function enterAdjustment(
  site: Site,
  adjustment: ManualAdjustment,
  author: Author,
): Saved<ManualAdjustment> & { notes: string[] } {
  return site.ledger.write(() => {
    const notes = adjustmentNotes(site, adjustment, author.nowMs);
    return { ...saveAdjustment(site, adjustment, author), notes };
  });
}
