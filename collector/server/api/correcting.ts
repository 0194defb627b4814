// A write that can correct closed periods answers with the amounts, and can be told to stop if there are any.
import { Failure } from "../../../common/failure.ts";
import { describeCorrected, type PeriodCorrected, withClosedEffect } from "../../billing/closed-effect.ts";
import type { Context } from "./call.ts";

export const ALLOW_CORRECTIONS = "Allow-Corrections";

export function showCorrected({ shownIn, ...corrected }: PeriodCorrected) {
  return { ...corrected, shown_in: shownIn };
}

/** `allowed` is the request's header. `handle` must be synchronous, since it runs inside a transaction. */
export function correcting({ site, caller, nowMs }: Context, allowed: unknown, handle: () => unknown): unknown {
  if (allowed !== undefined && allowed !== "yes" && allowed !== "no") {
    throw new Failure({
      place: ALLOW_CORRECTIONS,
      cause: "it is neither yes nor no",
      remedy: "Correct it, or leave it out",
    });
  }
  // An ISP can change only what is current, and must never be told another ISP's amounts.
  if (caller.isp !== null) return handle();
  return site.ledger.write(() => {
    const { result, corrections } = withClosedEffect(site, { nowMs }, handle);
    if (corrections.length === 0) return result;
    if (allowed !== "no") return { ...(result as object), corrections: corrections.map(showCorrected) };
    const remedy = "Nothing was changed. Send it again with yes, if that is meant";
    const problems = corrections.map((each) => ({
      place: ALLOW_CORRECTIONS,
      cause: describeCorrected(each, "would be"),
      remedy,
    }));
    throw new Failure(problems, "conflict");
  });
}
