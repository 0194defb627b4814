import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { allSources } from "../ledger/radius-sources.ts";
import type { Site } from "./site.ts";

const RADIUS_PAUSE_MS = 25;

/**
 * Lets other work run between the slices of a long job. One turn of the event loop reads only 32 datagrams, which is too
 * few where RADIUS requests may be arriving in this process.
 */
export function pauseBetweenSlices({ ledger }: Site): Promise<void> {
  return allSources(ledger).some(({ agent }) => agent === "local") ? sleep(RADIUS_PAUSE_MS) : nextTurn();
}
