// Runs checks concurrently, and returns their results in the order of the checks.
import type { Check } from "../common/check.ts";
import { describeProblem, Failure, messageOf } from "../common/failure.ts";

/** An unreachable device takes a few seconds to time out, so many checks run at once. */
const MAX_CONCURRENT_CHECKS = 32;

export interface Result {
  check: string;
  result: "ok" | "warning" | "failed";
  detail: string;
}

async function resultsOf({ name: check, run }: Check): Promise<Result[]> {
  try {
    const { summary, warnings = [] } = await run();
    const warned = warnings.map((it): Result => ({ check, result: "warning", detail: describeProblem(it) }));
    return [{ check, result: "ok", detail: summary }, ...warned];
  } catch (error) {
    const details = error instanceof Failure ? error.problems.map(describeProblem) : [messageOf(error)];
    return details.map((detail) => ({ check, result: "failed", detail }));
  }
}

export async function runChecks(checks: Check[]): Promise<Result[]> {
  const results: Result[][] = [];
  const waiting = checks.entries();
  const work = async () => {
    for (const [at, check] of waiting) results[at] = await resultsOf(check);
  };
  await Promise.all(Array.from({ length: MAX_CONCURRENT_CHECKS }, work));
  return results.flat();
}
