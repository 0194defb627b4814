// Decides which devices to check for lines whose standing has changed.
import { MINUTE_MS } from "../../common/units.ts";
import type { Ledger } from "../ledger/ledger.ts";
import { latestRecordSerial } from "../ledger/radius-records.ts";
import { allSources } from "../ledger/radius-sources.ts";
import { devicesReadAfter, latestJournalId } from "../ledger/readings.ts";
import { soldDevices } from "../ledger/standings.ts";
import type { DeviceCheck } from "./summary-changes.ts";

/**
 * A device is due as soon as it has new readings, but at most once in `pauseMs`. One without new readings is checked less
 * often, to see whether it has fallen silent. Times are monotonic.
 */
export function deviceSchedule(
  ledger: Ledger,
): (pauseMs: number, nowMs: number) => { due: DeviceCheck[]; nextMs: number } {
  const [checkedMs, read] = [new Map<string, number>(), new Set<string>()];
  let [journalId, serial] = [latestJournalId(ledger), latestRecordSerial(ledger)];
  let sweptMs: number | undefined;

  return (pauseMs, nowMs) => {
    const before = { journalId, serial };
    [journalId, serial] = [latestJournalId(ledger), latestRecordSerial(ledger)];
    if (journalId !== before.journalId)
      for (const device of devicesReadAfter(ledger, before.journalId)) read.add(device);
    if (serial !== before.serial) for (const { name } of allSources(ledger)) read.add(name);

    const restedMs = (device: string) => nowMs - (checkedMs.get(device) ?? Number.NEGATIVE_INFINITY);
    const due = [...read].filter((device) => restedMs(device) >= pauseMs).map((device) => ({ device, isRead: true }));
    for (const { device } of due) {
      read.delete(device);
      checkedMs.set(device, nowMs);
    }
    const silentMs = Math.max(2 * pauseMs, MINUTE_MS);
    sweptMs ??= nowMs;
    if (nowMs - sweptMs >= silentMs) {
      for (const device of soldDevices(ledger)) if (restedMs(device) >= silentMs) due.push({ device, isRead: false });
      sweptMs = nowMs;
    }
    const waits = [...read].map((device) => pauseMs - restedMs(device));
    return { due, nextMs: Math.min(sweptMs + silentMs - nowMs, ...waits) };
  };
}
