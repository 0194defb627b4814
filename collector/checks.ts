// The checks that `linemeter check` runs for a collector. Add one for any part with its own settings or connections.
import type { Check } from "../common/check.ts";
import { type Problem, quote } from "../common/failure.ts";
import { exportWarnings, tariffWarnings } from "./billing/warnings.ts";
import { checkEnforcement } from "./enforcement/check.ts";
import { ispsWithLines } from "./ledger/inventory.ts";
import { noticeChecks } from "./notices/check.ts";
import { checkInflux } from "./readings/series/check.ts";
import { checkServer } from "./server/check.ts";
import { checkBackups, checkLedger } from "./server/health/ledger-check.ts";
import type { CollectorSettings } from "./site/settings.ts";
import type { Site } from "./site/site.ts";

export function collectorChecks(site: Site<CollectorSettings>, nowMs: number, thorough = false): Check[] {
  const { influx } = site.settings;
  const influxCheck = async () => ({ summary: `${influx?.url} accepts writes`, warnings: await checkInflux(site) });
  return [
    { name: "ledger", run: () => checkLedger(site, nowMs, thorough) },
    { name: "backups", run: () => checkBackups(site, nowMs) },
    { name: "ISPs", run: () => checkIsps(site, nowMs) },
    { name: "server", run: () => checkServer(site.settings, nowMs) },
    ...(influx ? [{ name: "InfluxDB", run: influxCheck }] : []),
    ...noticeChecks(site, nowMs),
    { name: "enforcement", run: () => checkEnforcement(site, nowMs) },
  ];
}

function checkIsps(site: Site, nowMs: number) {
  const isps = [...site.isps.values()];
  const warnings = ispsWithLines(site.ledger)
    .filter((id) => !site.isps.has(id))
    .map(
      (id): Problem => ({
        cause: `the ledger has lines of ISP ${quote(id)}, which the settings do not name, so they are not billed`,
        remedy: "Add it under isps; give `until` if its agreement has ended",
      }),
    );
  if (isps.length === 0) warnings.push({ cause: "there is no ISP to bill", remedy: "Add one under isps" });
  const summary = isps.map((isp) => isp.id).join(", ") || "none";
  return {
    summary,
    warnings: [
      ...warnings,
      ...[...tariffWarnings(site, nowMs), ...exportWarnings(site.settings)].map((cause) => ({ cause, remedy: "" })),
    ],
  };
}
