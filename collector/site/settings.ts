// Combines the settings sections of all parts of the collector.

import { z } from "zod";
import { timezone } from "../../config/fields.ts";
import { commonSections, type Settings } from "../../config/settings.ts";
import { ispKeys, ispList, rulesSections } from "./isps.ts";
import { apiSections } from "./sections/api.ts";
import { backupSections } from "./sections/backup.ts";
import { billingSections } from "./sections/billing.ts";
import { compareSections } from "./sections/compare.ts";
import { enforcementSections, ispEnforcementKeys } from "./sections/enforcement.ts";
import { importSections } from "./sections/imports.ts";
import { intakeSections } from "./sections/intake.ts";
import { ispNoticeKeys, noticeSections } from "./sections/notices.ts";
import { outageSections } from "./sections/outages.ts";
import { retentionSections, seriesSections } from "./sections/series.ts";
import { uplinkSections } from "./sections/uplinks.ts";

/**
 * The sections needed to work with the ledger. They hold no secrets, so billing staff need none in their environment.
 */
export const siteSections = {
  ...commonSections,
  ...rulesSections,
  ...billingSections,
  ...importSections,
  ...outageSections,
  ...retentionSections,
  ...backupSections,
  ...uplinkSections,
  ...compareSections,
  timezone,
  isps: ispList(z.object(ispKeys)),
};

/** The sections that the running collector needs. */
export const collectorSections = {
  ...siteSections,
  ...intakeSections,
  ...seriesSections,
  ...apiSections,
  ...noticeSections,
  ...enforcementSections,
  isps: ispList(z.strictObject({ ...ispKeys, ...ispNoticeKeys, ...ispEnforcementKeys })),
};

export type SiteSettings = Settings<typeof siteSections>;
export type CollectorSettings = Settings<typeof collectorSections>;
