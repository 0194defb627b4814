// The brake: once on, nothing is proposed, ordered or restricted until a person releases it. Lifting goes on.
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

/** Null while it is off. */
export function brakeOf({ ledger }: Site): Brake | null {
  return JSON.parse(readMark(ledger, MARK) ?? "null");
}

/** A brake that is on already keeps its first reason. */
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

/** Counts the last hour's runs too, so that a fault which takes a few lines at a time cannot slip through. */
export function brakeIfTooMany(site: EnforcingSite, dueNow: number, nowMs: number): void {
  const most = site.settings.enforcement.brake;
  site.ledger.write(() => {
    const lines = dueNow + countDueSince(site.ledger, nowMs - HOUR_MS);
    if (dueNow === 0 || lines <= most || brakeOf(site)) return;
    const text = `${counted(lines, "line")} came due for restriction within an hour, and the brake allows ${most}.`;
    pullBrake(site, text, byPolicy(nowMs));
  });
}

/** The measures that it holds go ahead at the next run, however many they are. Gives their number. */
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
