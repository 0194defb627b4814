// Keeps the raw readings small. Both tasks yield between slices, so that ingestion goes on.

import { setImmediate as nextTurn } from "node:timers/promises";
import { pruneHealth } from "../ledger/line-health.ts";
import { pruneNotices } from "../ledger/notice-retention.ts";
import { archiveJournal, devicesInJournal } from "../ledger/readings.ts";
import { pruneReadings, releaseSpace } from "../ledger/retention.ts";
import { seriesCursor } from "../ledger/series-cursor.ts";
import { isClockInDoubt } from "./clock-jumps.ts";
import { pruneRecords } from "./radius/retention.ts";
import { sampledPorts } from "./samples.ts";
import { targetOf } from "./series/influx.ts";
import type { SeriesSite } from "./series/lag.ts";

export async function archiveReadings({ ledger }: SeriesSite, nowMs: number, stopping?: AbortSignal): Promise<void> {
  for (const deviceId of devicesInJournal(ledger)) {
    if (stopping?.aborted) return;
    archiveJournal(ledger, deviceId, seriesCursor(ledger).journalId, nowMs);
    await nextTurn();
  }
}

export async function applyRetention(site: SeriesSite, nowMs: number, stopping?: AbortSignal): Promise<void> {
  const { ledger } = site;
  const { influx, retention } = site.settings;
  if (isClockInDoubt(ledger, nowMs)) return;
  const kept = sampledPorts(site);
  for (let after: number | undefined = 0; after !== undefined && !stopping?.aborted; await nextTurn()) {
    const sentChunkId = influx ? seriesCursor(ledger, targetOf(influx)).chunkId : Number.MAX_SAFE_INTEGER;
    after = pruneReadings(ledger, after, nowMs - retention.readings, sentChunkId, kept);
  }
  while (!stopping?.aborted && pruneHealth(ledger, nowMs - retention.line_health)) await nextTurn();
  while (!stopping?.aborted && pruneNotices(ledger, nowMs - retention.notices)) await nextTurn();
  const sentSerial = influx ? seriesCursor(ledger, targetOf(influx)).recordSerial : Number.MAX_SAFE_INTEGER;
  await pruneRecords(site, nowMs - retention.readings, sentSerial, kept, stopping);
  while (!stopping?.aborted && releaseSpace(ledger)) await nextTurn();
}
