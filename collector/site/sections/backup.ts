import { z } from "zod";
import { DAY_MS } from "../../../common/units.ts";
import { duration, flag, text, whole } from "../../../config/fields.ts";

export const backupSections = {
  backup: z
    .strictObject({
      /** Without it, the collector takes no backups. */
      folder: text.optional(),
      every: duration(1000, 31 * DAY_MS).default(DAY_MS),
      keep: whole(1, 10_000).default(7),
      /** False for a site that copies the ledger by other means, of which linemeter cannot know. */
      warn: flag.default(true),
    })
    .prefault({}),
};
