// Finds the closings that a restored backup lacks, so that a period that was billed is not billed again unnoticed.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { Failure, quote } from "../../common/failure.ts";
import { Exact, formatMoney } from "../../common/units.ts";
import { pathFrom } from "../../config/settings.ts";
import type { Alarm } from "../ledger/alarms.ts";
import { ispsWithLines } from "../ledger/inventory.ts";
import type { Ledger } from "../ledger/ledger.ts";
import {
  addLostClosing,
  closingHistory,
  closingHistoryIn,
  firstUsageDay,
  type LostClosing,
  lostClosings,
} from "../ledger/lost-closings.ts";
import { LEDGER_FILE } from "../ledger/notes.ts";
import { type Sum, statementsOf } from "../ledger/statements.ts";
import { dayAt, dayFromNumber } from "../rules/calendar.ts";
import { addPeriods } from "../rules/periods.ts";
import { counted } from "../rules/wording.ts";
import { backupsOf } from "../site/backup-folder.ts";
import type { SiteSettings } from "../site/settings.ts";
import type { Concern } from "./concerns.ts";
import { exportStem } from "./exports/file-names.ts";

type RestoreSettings = Pick<SiteSettings, "file" | "data_dir" | "timezone" | "backup" | "closing">;

export const LOST_CLOSING_REMEDY =
  "Restore a later backup, or enter again what was entered since and close it. Bill the ISP only for any difference";

/** An ISP's months after its last closed one, or since metering began, through the last that has ended. */
function monthsOpen(ledger: Ledger, isp: string, lastEnded: string): string[] {
  const [closed, firstDay] = [statementsOf(ledger, isp).at(-1)?.period.name, firstUsageDay(ledger)];
  const first = closed ? addPeriods(closed, 1) : firstDay === null ? lastEnded : dayFromNumber(firstDay).slice(0, 7);
  const months: string[] = [];
  for (let name = first; name <= lastEnded; name = addPeriods(name, 1)) months.push(name);
  return months;
}

/**
 * Stores in `restored` what it lacks, and returns that. The evidence is the ledger being replaced, the scheduled backups
 * and the export files. Without that ledger, any period that has ended may have been closed.
 */
export function findLostClosings(restored: Ledger, settings: RestoreSettings, nowMs: number): LostClosing[] {
  const own = closingHistory(restored);
  const replaced = closingHistoryIn(join(pathFrom(settings, settings.data_dir), LEDGER_FILE));
  const histories = [replaced, ...backupsOf(settings).map(({ file }) => closingHistoryIn(file))];
  // The ISP is left out of the comparison, because it may have been renamed since.
  const keyOf = ({ period, part, closedMs, amount }: (typeof own.made)[number]) =>
    `${period} ${part} ${closedMs} ${amount}`;
  const present = new Set(own.made.map(keyOf));
  for (const history of histories) {
    for (const made of history?.made ?? []) if (!present.has(keyOf(made))) addLostClosing(restored, made);
  }
  for (const lost of replaced?.lost ?? []) addLostClosing(restored, lost);

  // A service that started without its ledger has made a new one, which knows nothing of the old one's closings.
  const isKnown = replaced !== undefined && replaced.beganMs === own.beganMs;
  const exports = pathFrom(settings, settings.closing.folder);
  const lastEnded = addPeriods(dayAt(nowMs, settings.timezone).slice(0, 7), -1);
  for (const isp of isKnown ? [] : ispsWithLines(restored)) {
    for (const period of monthsOpen(restored, isp, lastEnded)) {
      const certain = existsSync(join(exports, `${exportStem(isp, period)}.totals`)) ? 1 : 0;
      addLostClosing(restored, { isp, period, part: "whole", certain, count: null, amount: null });
    }
  }
  return lostClosings(restored);
}

function describeSum({ count, amount }: Sum): string {
  return `${formatMoney(new Exact(amount))} in ${counted(count, "record")}`;
}

export function describeLostClosing({ isp, period, part, certain, count, amount }: LostClosing): string {
  const done = `${certain ? "was" : "may have been"} ${part === "advance" ? "billed in advance" : "closed"}`;
  const sum = count === null || amount === null ? "" : ` at ${describeSum({ count, amount })}`;
  return `${period} ${done} for ${quote(isp)}${sum}, and the restored backup lacks that`;
}

/** Closing a period is also affected by the loss of its charges in advance, which it would bill again. */
function lostIn(ledger: Ledger, isp: string, period: string, part?: "advance"): LostClosing[] {
  return lostClosings(ledger).filter((it) => it.isp === isp && it.period === period && (!part || it.part === part));
}

export function lostClosingConcerns(ledger: Ledger, isp: string, period: string, part?: "advance"): Concern[] {
  return lostIn(ledger, isp, period, part).map((lost) => {
    return { kind: "closed-before-restore", line: null, reference: period, detail: describeLostClosing(lost) };
  });
}

export function lostClosingAlarms(ledger: Ledger): Alarm[] {
  return lostClosings(ledger)
    .filter(({ certain }) => certain)
    .map((lost) => ({
      kind: "closing-lost",
      subject: `${lost.isp} ${lost.period}${lost.part === "advance" ? " advance" : ""}`,
      severity: "warning",
      cause: describeLostClosing(lost),
      remedy: LOST_CLOSING_REMEDY,
    }));
}

/** Refuses to freeze what is known to have been billed already, unless it comes to the same total. */
export function refuseOtherFigures(ledger: Ledger, isp: string, period: string, now: Sum, part?: "advance"): void {
  const isSame = (it: LostClosing) =>
    it.part === (part ?? "whole") && it.count === now.count && it.amount === now.amount;
  const lost = lostIn(ledger, isp, period, part).find((it) => it.certain && !isSame(it));
  if (!lost) return;
  const cause = `${describeLostClosing(lost)}. It now comes to ${describeSum(now)}`;
  const remedy = `Enter again what was entered since the backup${lost.part === "advance" && !part ? ", and run `close --advance` first" : ""}. To freeze these figures all the same, give --again`;
  throw new Failure({ cause, remedy }, "conflict");
}
