// Resolves an ISP's enforcement policy from its agreement and the settings.
import { z } from "zod";
import type { Settings } from "../../config/settings.ts";
import type { Measure } from "../ledger/measures.ts";
import { isInTrial } from "../ledger/trial-mode.ts";
import type { Rulebook } from "../rules/rulebook.ts";
import { type Isp, ispKeys, ispList, periodAt, rulebookFor } from "../site/isps.ts";
import { enforcementSections, ispEnforcementKeys } from "../site/sections/enforcement.ts";
import { siteSections } from "../site/settings.ts";
import type { Site } from "../site/site.ts";

/** The settings needed to evaluate a line. They include no secrets, so approving needs none in the environment. */
export const enforcingSections = {
  ...siteSections,
  ...enforcementSections,
  isps: ispList(z.object({ ...ispKeys, ...ispEnforcementKeys })),
};

export type EnforcingSite = Site<Settings<typeof enforcingSections>>;

export type Policy = EnforcingSite["settings"]["enforcement"] & { kind: Measure["kind"]; isp: Isp; book: Rulebook };

/** Undefined unless the agreement for the current period calls for enforcement. */
export function policyOf(site: EnforcingSite, id: string, nowMs: number): Policy | undefined {
  const isp = site.isps.get(id);
  if (!isp) return undefined;
  const book = rulebookFor(isp, periodAt(site, isp, nowMs));
  const { overage } = book.agreement;
  if (overage !== "order" && overage !== "restrict") return undefined;
  const common = site.settings.enforcement;
  const own = site.settings.isps.find((each) => each.id === id)?.enforcement;
  return {
    ...common,
    mode: isInTrial(site.ledger) ? "dry-run" : (own?.mode ?? common.mode),
    action: own?.action ?? common.action,
    grace: own?.grace ?? common.grace,
    ceiling: own?.ceiling ?? common.ceiling,
    order_step: own?.order_step ?? common.order_step,
    kind: overage === "order" ? "order" : "restriction",
    isp,
    book,
  };
}

export function policiesOf(site: EnforcingSite, nowMs: number): Policy[] {
  return [...site.isps.keys()].flatMap((id) => policyOf(site, id, nowMs) ?? []);
}
