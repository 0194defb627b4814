// The collector's scheduled backups, and its regular check of the ledger for damage.
import { mkdirSync, statfsSync } from "node:fs";
import { rm } from "node:fs/promises";
import type { Component } from "../../common/components.ts";
import { Failure, messageOf } from "../../common/failure.ts";
import type { Log } from "../../common/log.ts";
import { DAY_MS, formatSize, HOUR_MS, MINUTE_MS } from "../../common/units.ts";
import { clearAlarm, raiseAlarm } from "../ledger/alarms.ts";
import { backUpLedger } from "../ledger/backup.ts";
import { bytesOf, checkForDamage, QUICKLY_CHECKED_BYTES } from "../ledger/damage.ts";
import { removeAbandonedDrafts } from "../ledger/drafts.ts";
import { latestClosingMs } from "../ledger/lost-closings.ts";
import { readNote, writeNote } from "../ledger/notes.ts";
import { backupFolder, backupsIn, scheduledFile } from "./backup-folder.ts";
import { job } from "./job.ts";
import type { Site } from "./site.ts";

/** An hour over a day, so that a daily backup comes first. */
const CHECK_EVERY_MS = DAY_MS + HOUR_MS;
const LOOK_EVERY_MS = 5 * MINUTE_MS;
/** The wait after a failure, and the least time between a backup and one that a closing calls for. */
const REST_MS = HOUR_MS;
/** A backup may share the ledger's disk, so it must not fill it. */
const SPARE_BYTES = 200_000_000;
const FAILED = { kind: "backup-failed", subject: "ledger" };

async function isBackupDue({ ledger, settings }: Site, folder: string, nowMs: number): Promise<boolean> {
  // A backup that is dated in the future was taken under a wrong clock.
  const latest = (await backupsIn(folder)).find(({ timeMs }) => timeMs <= nowMs);
  if (!latest) return true;
  // After a restore to a new disk, `status` knows of no backup yet.
  if (!readNote(ledger.folder, "backed-up"))
    writeNote(ledger.folder, "backed-up", { timeMs: latest.timeMs, detail: latest.file });
  const ageMs = nowMs - latest.timeMs;
  return ageMs >= settings.backup.every || (ageMs >= REST_MS && latestClosingMs(ledger) > latest.timeMs);
}

function requireRoom(folder: string, bytes: number): void {
  const { bavail, bsize } = statfsSync(folder);
  if (bavail * bsize >= bytes + SPARE_BYTES) return;
  const [needed, free] = [bytes + SPARE_BYTES, bavail * bsize].map((each) => formatSize(BigInt(each)));
  const cause = `it needs ${needed}, and ${free} is free`;
  throw new Failure({ place: folder, cause, remedy: "Free some space, and lower backup.keep" }, "unavailable");
}

/** Older backups are deleted only after a new one is verified, so failures never remove the last good ones. */
async function backUp({ ledger, settings }: Site, folder: string, nowMs: number, stopping?: AbortSignal) {
  try {
    mkdirSync(folder, { recursive: true });
    removeAbandonedDrafts(folder);
    requireRoom(folder, bytesOf(ledger.db.name));
    const made = await backUpLedger(ledger.folder, scheduledFile(folder, nowMs), nowMs, stopping);
    const others = (await backupsIn(folder)).filter(({ file, isScheduled }) => isScheduled && file !== made.file);
    for (const { file } of others.slice(settings.backup.keep - 1)) await rm(file, { force: true });
    return made;
  } catch (error) {
    if (stopping?.aborted || readNote(ledger.folder, "damaged")) throw error;
    const [problem] = error instanceof Failure ? error.problems : [];
    const cause = `The scheduled backup to ${folder} failed: ${problem?.cause ?? messageOf(error)}`;
    const remedy = problem?.remedy ?? "Check backup.folder, and that the collector may write there";
    ledger.write(() => raiseAlarm(ledger, { ...FAILED, severity: "warning", cause, remedy }, nowMs));
    throw error;
  }
}

/** Returns the job's callback. A backup's verification counts as a check, so a site with daily backups needs no other. */
export function safekeeping(site: Site, log: Log): (nowMs: number, stopping?: AbortSignal) => Promise<void> {
  const { ledger, settings } = site;
  const folder = backupFolder(settings);
  const failedMs = { backup: Number.NEGATIVE_INFINITY, check: Number.NEGATIVE_INFINITY };
  let isFirstRun = true;

  const isDamaged = () => readNote(ledger.folder, "damaged") !== undefined;

  function isCheckDue(nowMs: number): boolean {
    const checkedMs = readNote(ledger.folder, "checked")?.timeMs ?? 0;
    if (checkedMs === nowMs) return false;
    // A start may follow a power cut or a repair.
    if (isFirstRun && (isDamaged() || bytesOf(ledger.db.name) <= QUICKLY_CHECKED_BYTES)) return true;
    return !isDamaged() && Math.abs(nowMs - checkedMs) > CHECK_EVERY_MS;
  }

  return async (nowMs, stopping) => {
    async function attempt(task: "backup" | "check", work: () => Promise<void>): Promise<void> {
      if (stopping?.aborted || Math.abs(nowMs - failedMs[task]) < Math.min(REST_MS, settings.backup.every)) return;
      await work().catch((err) => {
        failedMs[task] = nowMs;
        if (!stopping?.aborted) log.error({ err }, `the ledger's scheduled ${task} failed`);
      });
    }

    if (folder && !isDamaged() && (await isBackupDue(site, folder, nowMs))) {
      await attempt("backup", async () => {
        log.info(await backUp(site, folder, nowMs, stopping), "backed up the ledger");
        ledger.write(() => clearAlarm(ledger, FAILED.kind, FAILED.subject));
      });
    }
    if (isCheckDue(nowMs)) await attempt("check", () => checkForDamage(ledger.folder, nowMs, stopping));
    isFirstRun = false;
  };
}

export function safekeepingJob(site: Site, log: Log): Component {
  const run = safekeeping(site, log);
  const everyMs = Math.min(LOOK_EVERY_MS, site.settings.backup.every / 10);
  return job("safekeeping", log, everyMs, (stopping) => run(Date.now(), stopping));
}
