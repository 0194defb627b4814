// The checks of the ledger and its backups that `linemeter check` runs.
import { statSync } from "node:fs";
import type { Checked } from "../../../common/check.ts";
import type { Problem } from "../../../common/failure.ts";
import { writableFolder } from "../../../common/files.ts";
import { formatDuration, formatSize } from "../../../common/units.ts";
import { pathFrom } from "../../../config/settings.ts";
import { allAgents } from "../../ledger/agents.ts";
import { checkForDamage, QUICKLY_CHECKED_BYTES } from "../../ledger/damage.ts";
import { hasLedger } from "../../ledger/ledger.ts";
import { damageFailure, readNote } from "../../ledger/notes.ts";
import { backupFolder } from "../../site/backup-folder.ts";
import { refuseNewLedgerBesideBackups, type Site } from "../../site/site.ts";
import { backupConcerns, safetyOf } from "./backups.ts";
import { diskConcerns } from "./concerns.ts";
import { diskOf } from "./health.ts";

/** A large ledger is searched for damage only if `thorough`. */
export async function checkLedger(site: Site, nowMs: number, thorough: boolean): Promise<Checked> {
  const { ledger, settings, zone } = site;
  const folder = pathFrom(settings, settings.data_dir);
  if (!hasLedger(folder)) {
    refuseNewLedgerBesideBackups(settings);
    writableFolder(folder, "data_dir");
    const cause = `there is no ledger in ${folder}`;
    const remedy = "On a new site, the first import or start creates it. Otherwise check data_dir, and mount its disk";
    return { summary: `the time zone is ${zone}`, warnings: [{ cause, remedy }] };
  }
  // An empty transaction proves that this user may write.
  ledger.write(() => {});
  const disk = diskOf(site);
  if (thorough || disk.ledgerBytes <= QUICKLY_CHECKED_BYTES) await checkForDamage(folder, nowMs);
  const damage = readNote(folder, "damaged");
  if (damage) throw damageFailure(folder, damage.detail);
  const [used, free] = [disk.ledgerBytes, disk.freeBytes].map((bytes) => formatSize(BigInt(bytes)));
  return { summary: `${used}, with ${free} free; the time zone is ${zone}`, warnings: diskConcerns(disk) };
}

export function checkBackups(site: Site, nowMs: number): Checked {
  const { ledger, settings } = site;
  const [folder, dataDir] = [backupFolder(settings), pathFrom(settings, settings.data_dir)];
  const isNew = folder !== undefined && !hasLedger(dataDir);
  const warnings: Problem[] = isNew ? [] : backupConcerns(site, safetyOf(site), allAgents(ledger), nowMs);
  if (folder === undefined) return { summary: "the collector takes none", warnings };
  if (statSync(writableFolder(folder, "backup.folder")).dev === statSync(writableFolder(dataDir, "data_dir")).dev) {
    const cause = "they are on the ledger's disk, and would be lost with it";
    warnings.push({ cause, remedy: "Set backup.folder to a folder on another disk, or copy them elsewhere" });
  }
  const { every, keep } = settings.backup;
  return { summary: `every ${formatDuration(every)} to ${folder}, keeping ${keep}`, warnings };
}
