// The `before` and `next` cursors of lists that are ordered newest first.
import { Failure } from "../../../../common/failure.ts";
import { numberOf } from "../../../ledger/pages.ts";
import type { Context } from "../call.ts";
import { whole } from "../contract/fields.ts";
import { checked } from "../refusals.ts";

const ROW_NUMBER = whole(1, Number.MAX_SAFE_INTEGER).optional();

/** For lists that only staff see. */
export function numberedCursor(before: string | undefined): number | undefined {
  return checked(ROW_NUMBER, before, "before");
}

/** The cursor is an id, because a row number would reveal how many rows other ISPs have. */
export function namedCursor({ site, isp }: Context, table: "notices" | "measures", id: string | undefined) {
  if (id === undefined) return undefined;
  const number = numberOf(site.ledger, table, id, isp);
  if (number !== undefined) return number;
  throw new Failure({ place: "before", cause: "this is no page's `next`", remedy: "Start again without it" });
}

export function nextAfter({ items, next }: { items: { id: string }[]; next: number | null }): string | null {
  return next === null ? null : (items.at(-1)?.id ?? null);
}
