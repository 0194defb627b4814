import type { Command } from "commander";
import { describeLostClosing, findLostClosings, LOST_CLOSING_REMEDY } from "../../collector/billing/lost-closings.ts";
import type { LostClosing } from "../../collector/ledger/lost-closings.ts";
import { restoreLedger } from "../../collector/ledger/restore.ts";
import { collectorLock } from "../../collector/site/lock.ts";
import { backupSections } from "../../collector/site/sections/backup.ts";
import { billingSections } from "../../collector/site/sections/billing.ts";
import { quote } from "../../common/failure.ts";
import { takeLock } from "../../common/lock.ts";
import { timezone } from "../../config/fields.ts";
import { commonSections, pathFrom } from "../../config/settings.ts";
import { interruptibly } from "../interrupt.ts";
import { printable, say } from "../output.ts";
import { author, siteSettings } from "../site.ts";

const SECTIONS = { ...commonSections, ...backupSections, closing: billingSections.closing, timezone };

function sayLost(lost: LostClosing[]): void {
  const [known, possible] = [lost.filter(({ certain }) => certain), lost.filter(({ certain }) => !certain)];
  for (const each of known) say(printable(`${describeLostClosing(each)}.`));
  if (known.length > 0) say(`${LOST_CLOSING_REMEDY}.`);
  for (const id of new Set(possible.map(({ isp }) => isp))) {
    const periods = possible.filter(({ isp }) => isp === id).map(({ period }) => period);
    say(printable(`Open in the backup for ${quote(id)}, but perhaps closed since: ${periods.join(", ")}.`));
  }
  if (possible.length > 0) say("Compare those with the bills that were sent. They will not close automatically.");
}

export function define(command: Command): void {
  command
    .description("replace the ledger with a backup, keeping the old ledger; stop the collector first")
    .argument("<file>", "a scheduled backup, or a file that `linemeter backup` made")
    .action(async (file: string) => {
      const settings = siteSettings(command, SECTIONS);
      const [dataDir, by] = [pathFrom(settings, settings.data_dir), author()];
      const release = await takeLock(collectorLock(settings), "this ledger");
      let lost: LostClosing[] = [];
      const kept = await interruptibly((stopping) =>
        restoreLedger(dataDir, file, settings.timezone, by, {
          prepare: (ledger) => (lost = findLostClosings(ledger, settings, by.nowMs)),
          stopping,
        }),
      ).finally(release);
      say(kept === null ? "Restored." : `Restored. The ledger that it replaced is kept in ${kept}.`);
      say("Once the collector runs, agents send again the readings that it lacks.");
      say("Whatever was entered, closed or revoked since the backup must be done again.");
      sayLost(lost);
    });
}
