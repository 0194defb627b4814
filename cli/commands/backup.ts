import type { Command } from "commander";
import { backUpLedger } from "../../collector/ledger/backup.ts";
import { formatSize } from "../../common/units.ts";
import { commonSections, pathFrom } from "../../config/settings.ts";
import { interruptibly } from "../interrupt.ts";
import { print, say } from "../output.ts";
import { readSettings, settingsFile } from "../settings.ts";

export function define(command: Command): void {
  command
    .description("copy the ledger to one verified file, even while the collector runs, and print its path")
    .argument("<target>", "a new file, or a folder to put a dated file in")
    .action(async (target: string) => {
      const settings = readSettings(settingsFile(command), commonSections);
      const { file, bytes } = await interruptibly((stopping) =>
        backUpLedger(pathFrom(settings, settings.data_dir), target, Date.now(), stopping),
      );
      say(`Copied and verified ${formatSize(BigInt(bytes))}.`);
      await print([`${file}\n`]);
    });
}
