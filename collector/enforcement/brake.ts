// The brake: while it is on, nothing is proposed, ordered or restricted, until a person releases it. Lifting continues.
import { Failure } from "../../common/failure.ts";
import { HOUR_MS } from "../../common/units.ts";
import { type Author, audit } from "../ledger/audit.ts";
import { readMark, writeMark } from "../ledger/marks.ts";
import { clearBrakedMeasures, countDueSince } from "../ledger/measures.ts";
import { counted } from "../rules/wording.ts";
import type { Site } from "../site/site.ts";
import type { Obstacle } from "./breach.ts";
import type { EnforcingSite } from "./policy.ts";
import { byPolicy } from "./steps.ts";

const MARK = "enforcement.brake";

interface Brake {
  sinceMs: number;
  actor: string;
  reason: string;
}

export const BRAKED: Obstacle = { rule: "brake", reason: "The brake is on." };

/** Null while the brake is off. */
export function brakeOf({ ledger }: Site): Brake | null {
  return JSON.parse(readMark(ledger, MARK) ?? "null");
}

/** If the brake is already on, its original reason is kept. */
export function pullBrake(site: Site, reason: string, author: Author): Brake {
  return site.ledger.write(() => {
    const before = brakeOf(site);
    if (before) return before;
    const brake = { sinceMs: author.nowMs, actor: author.actor, reason };
    writeMark(site.ledger, MARK, JSON.stringify(brake));
    audit(site.ledger, author, { action: "brake.pulled", subject: "enforcement", reason });
    return brake;
  });
}

/**
 * Pulls the brake if too many restrictions are due. The count includes the last hour's, to catch a fault that affects
 * only a few lines in each run.
 */
export function brakeIfTooMany(site: EnforcingSite, dueNow: number, nowMs: number): void {
  const maxLines = site.settings.enforcement.brake;
  site.ledger.write(() => {
    const lines = dueNow + countDueSince(site.ledger, nowMs - HOUR_MS);
    if (dueNow === 0 || lines <= maxLines || brakeOf(site)) return;
    const text = `${counted(lines, "line")} came due for restriction within an hour, and the brake allows ${maxLines}.`;
    pullBrake(site, text, byPolicy(nowMs));
  });
}

/** Releases the brake, and returns the number of measures that it withheld. All of them go ahead at the next run. */
export function releaseBrake(site: Site, reason: string, author: Author): number {
  return site.ledger.write(() => {
    const before = brakeOf(site);
    if (!before) throw new Failure({ cause: "the brake is not on", remedy: "There is nothing to release" }, "conflict");
    writeMark(site.ledger, MARK, "null");
    const measures = clearBrakedMeasures(site.ledger);
    audit(site.ledger, author, {
      action: "brake.released",
      subject: "enforcement",
      reason,
      before,
      after: { measures },
    });
    return measures;
  });
}
