// Finds a page of lines by the cheapest way that the view allows. No step holds the event loop for long.
import { setImmediate as nextTurn } from "node:timers/promises";
import { Failure } from "../../../common/failure.ts";
import { noSuchLine } from "../../inventory/lines.ts";
import type { Ledger } from "../../ledger/ledger.ts";
import type { Page, Paging } from "../../ledger/pages.ts";
import {
  type BoardView,
  candidateRows,
  countByLevel,
  countRows,
  isOnBoard,
  type ListedStanding,
  lastRow,
  leadingRows,
  rankRows,
  standingsIn,
} from "../../ledger/summary-view.ts";

const BOUNDS = {
  /** So many matches are simply sorted. */
  few: 4000,
  /** Where there are more, so many rows at the head of the order usually fill a page. */
  leading: 1500,
  /** Otherwise the board is gone through, so many rows at a time. */
  slice: 8000,
};

export async function searchLines(
  ledger: Ledger,
  view: BoardView,
  { offset, limit }: Paging,
  bounds = BOUNDS,
): Promise<Page<ListedStanding>> {
  if (view.after !== undefined && !isOnBoard(ledger, view.after, view.isp)) {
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
  // Whether matches are few depends on every ISP's lines, so that must not decide whether one ISP's total is exact.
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

/** The whole view in order, a few lines at a time. The ledger must be a snapshot. */
export function* everyLine(ledger: Ledger, view: BoardView): Generator<ListedStanding[]> {
  for (let after: string | undefined; ; ) {
    const ids = leadingRows(ledger, { ...view, after }, EXPORT_SLICE);
    yield standingsIn(ledger, rankRows(ledger, view, { ids }, EXPORT_SLICE));
    after = standingsIn(ledger, ids.slice(-1))[0]?.line;
    if (after === undefined) return;
  }
}
