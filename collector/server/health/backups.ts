// Judges whether the ledger is damaged, and whether a restore now would lose anything.
import { formatDuration, HOUR_MS } from "../../../common/units.ts";
import type { AgentRecord } from "../../ledger/agents.ts";
import type { Alarm } from "../../ledger/alarms.ts";
import { DAMAGE_REMEDY, type Note, readNote } from "../../ledger/notes.ts";
import type { Site } from "../../site/site.ts";

export interface Safety {
  damage: Note | null;
  /** The latest backup, whether it was scheduled or made by `linemeter backup`. */
  backup: { file: string; timeMs: number } | null;
}

export function safetyOf({ ledger }: Site): Safety {
  const backup = readNote(ledger.folder, "backed-up");
  return {
    damage: readNote(ledger.folder, "damaged") ?? null,
    backup: backup ? { file: backup.detail, timeMs: backup.timeMs } : null,
  };
}

export function damageConcerns({ damage }: Safety): Alarm[] {
  if (!damage) return [];
  const cause = `The ledger is damaged (${damage.detail})`;
  return [{ kind: "ledger-damaged", subject: "ledger", severity: "fault", cause, remedy: DAMAGE_REMEDY }];
}

export function backupConcerns({ settings }: Site, { backup }: Safety, agents: AgentRecord[], nowMs: number): Alarm[] {
  const { folder, every, warn } = settings.backup;
  if (!warn) return [];
  // A backup from a clock that was ahead must not silence this for good.
  const ageMs = Math.abs(nowMs - (backup?.timeMs ?? 0));
  if (!backup || ageMs > Math.max(2 * every, HOUR_MS)) {
    const cause = backup
      ? `The latest backup of the ledger is ${formatDuration(ageMs)} old`
      : "The ledger has no backup";
    const remedy = folder
      ? "The collector takes them, so check that it runs, and see its log"
      : "Set backup.folder, so that the collector takes them";
    return [{ kind: "no-recent-backup", subject: "ledger", severity: "warning", cause, remedy }];
  }
  return agents
    .filter(({ spool }) => (spool.keptSinceMs ?? 0) > backup.timeMs)
    .map(({ name }) => ({
      kind: "spool-too-short",
      subject: name,
      severity: "warning",
      cause: `Agent ${name} no longer has all that it delivered since the latest backup, so a restore would lose readings`,
      remedy: "Raise its spool.keep or spool.limit, free its disk, or back up more often",
    }));
}
