import type { Command } from "commander";
import { restoreLedger } from "../../collector/ledger/backup.ts";
import { collectorLock } from "../../collector/site/lock.ts";
import { takeLock } from "../../common/lock.ts";
import { timezone } from "../../config/fields.ts";
import { commonSections, pathFrom } from "../../config/settings.ts";
import { say } from "../output.ts";
import { author, siteSettings } from "../site.ts";

export function define(command: Command): void {
  command
    .description("replace the ledger with a backup, keeping the old ledger; stop the collector first")
    .argument("<file>", "a file that `linemeter backup` made")
    .action(async (file: string) => {
      const settings = siteSettings(command, { ...commonSections, timezone });
      const release = await takeLock(collectorLock(settings), "this ledger");
      try {
        const kept = await restoreLedger(pathFrom(settings, settings.data_dir), file, settings.timezone, author());
        say(kept === null ? "Restored." : `Restored. The ledger that it replaced is kept in ${kept}.`);
        say("Whatever was entered, closed or revoked since the backup must be done again.");
      } finally {
        release();
      }
    });
}
