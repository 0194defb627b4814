// Gathers the sections that each part of the collector owns.
import { z } from "zod";
import { commonSections, type Settings } from "../config/common.ts";
import { distinctIds, timezone } from "../config/fields.ts";
import { apiSections } from "./api/settings.ts";
import { ispKeys, rulesSections } from "./billing/isps.ts";
import { billingSections } from "./billing/settings.ts";
import { enforcementSections, ispEnforcementKeys } from "./enforcement/settings.ts";
import { importSections } from "./imports/settings.ts";
import { intakeSections } from "./intake/settings.ts";
import { ispNoticeKeys, noticeSections } from "./notices/settings.ts";
import { outageSections } from "./outages/settings.ts";
import { retentionSections, seriesSections } from "./series/settings.ts";

/** What working with the ledger needs. It holds no secret, so a clerk's commands need none in their environment. */
export const siteSections = {
  ...commonSections,
  ...rulesSections,
  ...billingSections,
  ...importSections,
  ...outageSections,
  ...retentionSections,
  timezone,
  isps: z.array(z.object(ispKeys)).superRefine(distinctIds).default([]),
};

/** What the running collector needs. */
export const collectorSections = {
  ...siteSections,
  ...intakeSections,
  ...seriesSections,
  ...apiSections,
  ...noticeSections,
  ...enforcementSections,
  isps: z
    .array(z.strictObject({ ...ispKeys, ...ispNoticeKeys, ...ispEnforcementKeys }))
    .superRefine(distinctIds)
    .default([]),
};

export type SiteSettings = Settings<typeof siteSections>;
export type CollectorSettings = Settings<typeof collectorSections>;
