// The backups in `backup.folder`, known by their names.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { pathFrom } from "../../config/settings.ts";
import { stamp } from "../ledger/backup.ts";
import type { SiteSettings } from "./settings.ts";

export type BackupSettings = Pick<SiteSettings, "file" | "backup">;

export interface Backup {
  file: string;
  timeMs: number;
  /** The collector took it, and so may delete it. */
  isScheduled: boolean;
}

const NAME = /^ledger-(\d{4})(\d\d)(\d\dT\d\d)(\d\d)(\d\dZ)(-auto)?\.sqlite$/;

export function backupFolder(settings: BackupSettings): string | undefined {
  return settings.backup.folder && pathFrom(settings, settings.backup.folder);
}

export function scheduledFile(folder: string, nowMs: number): string {
  return join(folder, `ledger-${stamp(nowMs)}-auto.sqlite`);
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

/** Newest first. A folder that cannot be read has none. */
export function backupsIn(folder: string | undefined): Backup[] {
  if (folder === undefined) return [];
  return namesIn(folder)
    .flatMap((name): Backup[] => {
      const timeMs = NAME.test(name) ? Date.parse(name.replace(NAME, "$1-$2-$3:$4:$5")) : Number.NaN;
      return Number.isNaN(timeMs) ? [] : [{ file: join(folder, name), timeMs, isScheduled: name.includes("-auto") }];
    })
    .sort((a, b) => b.timeMs - a.timeMs);
}
