// Finds a page of lines with the cheapest query that the filters allow. No step blocks the event loop for long.
import { setImmediate as nextTurn } from "node:timers/promises";
import { Failure } from "../../../common/failure.ts";
import { noSuchLine } from "../../inventory/lines.ts";
import type { Ledger } from "../../ledger/ledger.ts";
import type { Page, Paging } from "../../ledger/pages.ts";
import {
  candidateRows,
  countByLevel,
  countRows,
  isInSummary,
  type ListedStanding,
  lastRow,
  leadingRows,
  rankRows,
  type SummaryView,
  standingsIn,
} from "../../ledger/summary-view.ts";

const BOUNDS = {
  /** Up to this many matches are sorted directly. */
  few: 4000,
  /** With more matches, filter this many rows from the start of the sort order. That usually fills a page. */
  leading: 1500,
  /** If it does not, scan the whole usage summary, this many rows at a time. */
  slice: 8000,
};

export async function searchLines(
  ledger: Ledger,
  view: SummaryView,
  { offset, limit }: Paging,
  bounds = BOUNDS,
): Promise<Page<ListedStanding>> {
  if (view.after !== undefined && !isInSummary(ledger, view.after, view.isp)) {
    throw new Failure({ ...noSuchLine(view.after), place: "after" }, "missing");
  }
  const wanted = offset + limit;
  const page = (ids: number[], total: number, exact = true) => ({
    items: standingsIn(ledger, ids.slice(offset, wanted)),
    total,
    exact,
  });
  const tallied = view.q || view.device || view.state || view.slowSync ? undefined : countByLevel(ledger, view);
  if (tallied !== undefined && (!view.levels || view.sort === "percent"))
    return page(leadingRows(ledger, view, wanted), tallied);

  const fromFew = () => {
    const ids = candidateRows(ledger, view, bounds.few);
    return ids && page(rankRows(ledger, view, { ids }, wanted), countRows(ledger, view, { ids }));
  };
  const fromLeading = () => {
    const ids = leadingRows(ledger, view, bounds.leading);
    const found = rankRows(ledger, view, { ids }, bounds.leading);
    if (ids.length < bounds.leading && view.after === undefined) return page(found, found.length);
    return found.length > wanted ? page(found, tallied ?? found.length, tallied !== undefined) : undefined;
  };
  // `fromFew` depends on every ISP's lines. For one ISP try it second, so that whether the total is exact reveals
  // nothing about the other ISPs.
  const quick = view.isp === undefined ? (fromFew() ?? fromLeading()) : (fromLeading() ?? fromFew());
  if (quick) return quick;

  let [best, total]: [number[], number] = [[], 0];
  for (let from = 1; from <= lastRow(ledger); from += bounds.slice) {
    const range = { from, through: from + bounds.slice - 1 };
    const matches = countRows(ledger, view, range);
    if (matches > 0) best = rankRows(ledger, view, { ...range, ids: best }, wanted);
    total += matches;
    await nextTurn();
  }
  return page(best, total);
}

const EXPORT_SLICE = 500;

/**
 * Yields every matching line in order, in batches. `ledger` must be a snapshot, so that rows do not move between
 * batches.
 */
export function* everyLine(ledger: Ledger, view: SummaryView): Generator<ListedStanding[]> {
  for (let after: string | undefined; ; ) {
    const ids = leadingRows(ledger, { ...view, after }, EXPORT_SLICE);
    yield standingsIn(ledger, rankRows(ledger, view, { ids }, EXPORT_SLICE));
    after = standingsIn(ledger, ids.slice(-1))[0]?.line;
    if (after === undefined) return;
  }
}
