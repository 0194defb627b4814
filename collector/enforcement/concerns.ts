// Enforcement problems that `status` and the NOC's alerts report for as long as they last.
import { MINUTE_MS } from "../../common/units.ts";
import type { Alarm } from "../ledger/alarms.ts";
import { countUnrestored } from "../ledger/measures.ts";
import { counted } from "../rules/wording.ts";
import type { Site } from "../site/site.ts";
import { brakeOf } from "./brake.ts";

/** How long an agent may take to restore a port. */
export const OVERDUE_MS = 10 * MINUTE_MS;

export function* enforcementConcerns(site: Site, nowMs: number): Generator<Alarm> {
  const about = { subject: "enforcement", severity: "warning" } as const;
  const brake = brakeOf(site);
  if (brake) {
    const remedy = "Review `linemeter enforcement list`, then run `linemeter enforcement release`";
    yield { ...about, kind: "brake-on", cause: `The brake has stopped enforcement: ${brake.reason}`, remedy };
  }
  const ports = countUnrestored(site.ledger, nowMs - OVERDUE_MS);
  if (ports > 0) {
    const cause = `${counted(ports, "restricted port")} should have been restored by now`;
    yield { ...about, kind: "ports-unrestored", cause, remedy: "See `linemeter enforcement list --state lifting`" };
  }
}
