import { findSubject } from "../../../billing/explain/subject.ts";
import { inSlices } from "../../../billing/snapshot.ts";
import type { HealthSample } from "../../../ledger/line-health.ts";
import { healthHistory } from "../../../usage/line-health/history.ts";
import { type TroubledLine, troubledLines, worstFirst } from "../../../usage/line-health/worst.ts";
import { type Handlers, inSnapshot, sliced } from "../call.ts";
import type { lineHealthEndpoints } from "../contract/line-health.ts";

export const lineHealthHandlers: Handlers<typeof lineHealthEndpoints> = {
  "GET /lines/:line/health": ({ site, params, query, isp, nowMs }) => {
    const { facts, period } = findSubject(site, { line: params.line, period: query.period, isp }, nowMs);
    const { samples, dropsMs, downSinceMs } = healthHistory(site, facts.line, period, nowMs);
    const listOf = (field: keyof HealthSample) => samples.map((sample) => sample[field] ?? null);
    return {
      time_ms: samples.map(({ timeMs }) => timeMs),
      down_margin_db: listOf("downMarginDb"),
      up_margin_db: listOf("upMarginDb"),
      down_attenuation_db: listOf("downAttenuationDb"),
      up_attenuation_db: listOf("upAttenuationDb"),
      down_attainable_bps: listOf("downAttainableBps"),
      up_attainable_bps: listOf("upAttainableBps"),
      retrains: listOf("retrains"),
      receive_power_dbm: listOf("receivePowerDbm"),
      drops: dropsMs,
      down_since: downSinceMs,
    };
  },

  "GET /worst-lines": (call) =>
    inSnapshot(call, async (snapshot) => {
      const found: TroubledLine[][] = [];
      const byDevice = troubledLines(snapshot, { ...call.query, isp: call.isp }, call.nowMs);
      for await (const slice of inSlices(snapshot, byDevice)) found.push(slice);
      return sliced(worstFirst(found.flat()), call.query, (line) => ({
        ...line,
        down_sync_bps: line.downSyncBps,
        up_sync_bps: line.upSyncBps,
        down_bps: line.downBps,
        up_bps: line.upBps,
        margin_db: line.marginDb,
        receive_power_dbm: line.receivePowerDbm,
      }));
    }),
};
