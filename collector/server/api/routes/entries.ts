import { type Withdrawal, withdrawEntry } from "../../../inventory/withdrawal.ts";
import { refreshLines } from "../../../usage/summary.ts";
import type { Context } from "../call.ts";

/** Above this many lines, the background job refreshes the usage summary. */
const MAX_REFRESHED_AT_ONCE = 100;

/** Makes a change and refreshes the usage summary in one transaction, so that the next list shows the change. */
export function changing<Result>(
  { site, nowMs }: Context,
  change: () => Result,
  linesOf: (result: Result) => (string | null)[],
): Result {
  return site.ledger.write(() => {
    const result = change();
    const lines = new Set(linesOf(result).filter((line) => line !== null));
    if (lines.size <= MAX_REFRESHED_AT_ONCE) refreshLines(site, lines, nowMs);
    return result;
  });
}

export function withdrawing(call: Context, withdrawal: Withdrawal) {
  const take = () => withdrawEntry(call.site, withdrawal, call.author);
  return { withdrawn: changing(call, take, (all) => all.map(({ line }) => line)) };
}
