// The backups in `backup.folder`, known by their names.
import { readdirSync } from "node:fs";
import { readdir } from "node:fs/promises";
import { join } from "node:path";
import { pathFrom } from "../../config/settings.ts";
import { stamp } from "../ledger/backup.ts";
import type { SiteSettings } from "./settings.ts";

type BackupSettings = Pick<SiteSettings, "file" | "backup">;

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

function backupsAmong(folder: string, names: string[]): Backup[] {
  return names
    .flatMap((name): Backup[] => {
      const timeMs = NAME.test(name) ? Date.parse(name.replace(NAME, "$1-$2-$3:$4:$5")) : Number.NaN;
      return Number.isNaN(timeMs) ? [] : [{ file: join(folder, name), timeMs, isScheduled: name.includes("-auto") }];
    })
    .sort((a, b) => b.timeMs - a.timeMs);
}

/** Newest first. A folder that cannot be read has none. */
export function backupsOf(settings: BackupSettings): Backup[] {
  const folder = backupFolder(settings);
  try {
    return folder === undefined ? [] : backupsAmong(folder, readdirSync(folder));
  } catch {
    return [];
  }
}

/** Like `backupsOf`, for a running collector, which a network share that hangs must not stop. */
export async function backupsIn(folder: string): Promise<Backup[]> {
  return backupsAmong(folder, await readdir(folder).catch(() => []));
}
