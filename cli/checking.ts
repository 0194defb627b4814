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

/** For work that waits on devices. The results are in the order of the items. */
export async function mapConcurrently<Item, Output>(
  items: Item[],
  work: (item: Item) => Promise<Output>,
): Promise<Output[]> {
  const results: Output[] = [];
  const waiting = items.entries();
  const worker = async () => {
    for (const [at, item] of waiting) results[at] = await work(item);
  };
  await Promise.all(Array.from({ length: MAX_CONCURRENT_CHECKS }, worker));
  return results;
}

export async function runChecks(checks: Check[]): Promise<Result[]> {
  return (await mapConcurrently(checks, resultsOf)).flat();
}
