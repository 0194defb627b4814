// Runs `verify` over a site, for the command and the route.

import { setImmediate as nextTurn } from "node:timers/promises";
import { Failure, quote } from "../../../common/failure.ts";
import type { Period } from "../../rules/periods.ts";
import type { Site } from "../../site/site.ts";
import type { SourceAudit } from "./second-source.ts";
import type { Finding } from "./subject.ts";
import type { UplinkAudit } from "./uplinks.ts";
import { devicesToVerify, periodToVerify, type VerifyOptions, verifyDevice } from "./verify.ts";

export interface VerifyReport {
  period: Period;
  devices: number;
  findings: Finding[];
  uplinks: UplinkAudit[];
  sources: SourceAudit[];
}

const SLICE_MS = 15;

export async function verifySite(
  site: Site,
  query: { period?: string; device?: string },
  nowMs: number,
): Promise<VerifyReport> {
  const period = periodToVerify(site, query.period, nowMs);
  const devices = devicesToVerify(site).filter((name) => name === (query.device ?? name));
  if (query.device !== undefined && devices.length === 0) {
    const remedy = "Check the name with `linemeter lines`";
    throw new Failure({ cause: `no line is sold on a device named ${quote(query.device)}`, remedy }, "missing");
  }
  const report: VerifyReport = { period, devices: devices.length, findings: [], uplinks: [], sources: [] };
  const onAudit = (audit: UplinkAudit) => report.uplinks.push(audit);
  const onSourceAudit = (audit: SourceAudit) => report.sources.push(audit);
  for (const device of devices) {
    for (const finding of await verifyInSlices(site, device, period, nowMs, { onAudit, onSourceAudit }))
      report.findings.push(finding);
  }
  return report;
}

/** Lets the event loop run every few milliseconds. */
export async function verifyInSlices(
  site: Site,
  device: string,
  period: Period,
  nowMs: number,
  options: VerifyOptions,
): Promise<Finding[]> {
  const all: Finding[] = [];
  let pauseAt = 0;
  for (const findings of verifyDevice(site, device, period, nowMs, options)) {
    for (const finding of findings) all.push(finding);
    if (performance.now() < pauseAt) continue;
    await nextTurn();
    pauseAt = performance.now() + SLICE_MS;
  }
  return all;
}
