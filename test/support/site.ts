import { onTestFinished } from "vitest";
import { readSettings } from "../../cli/settings.ts";
import { collectorSections } from "../../collector/site/settings.ts";
import { openSite } from "../../collector/site/site.ts";
import { parseSpeed } from "../../common/units.ts";
import { scratch } from "./scratch.ts";

/** An open site in a scratch folder. Commands can be run on it too, with `site.folder` as their directory. */
export function testSite(settings = {}, files = {}) {
  const defaults = { timezone: "America/New_York", isps: [{ id: "acme", name: "Acme Net", tariff: "randolph-2020" }] };
  const home = scratch({ "linemeter.yaml": { ...defaults, ...settings }, ...files });
  const site = openSite(readSettings(home.path("linemeter.yaml"), collectorSections));
  onTestFinished(() => site.ledger.close());
  return Object.assign(site, home);
}

/** Puts one span of a line straight into the ledger, past the importer's checks. Its port is named after it. */
export function putLine(site, id, span = {}) {
  const { isp = "acme", device = "dslam-1", port = id, down = "10 Mbps", up = "1 Mbps" } = span;
  const { start = "2025-01-01", end = null, monthlyCharge = null, moved = false } = span;
  site.ledger.sql("INSERT OR IGNORE INTO lines VALUES (?, ?)").run(id, isp);
  site.ledger
    .sql("INSERT OR REPLACE INTO line_spans VALUES (?,?,?,?,?,?,?,?,?,NULL,0)")
    .run(id, start, end, device, port, parseSpeed(down), parseSpeed(up), monthlyCharge, Number(moved));
}

/** A reading with nothing but its counters, unless `more` says so. */
export function reading(port, time, down, up = 1n, more = {}) {
  return {
    port,
    timeMs: typeof time === "number" ? time : Date.parse(time),
    downOctets: down === null ? null : BigInt(down),
    upOctets: up === null ? null : BigInt(up),
    bits: 64,
    uptimeTicks: null,
    discontinuityTicks: null,
    status: null,
    speedBps: null,
    downSyncBps: null,
    upSyncBps: null,
    ...more,
  };
}

export function poll(readings, more = {}) {
  const startedMs = readings[0]?.timeMs ?? Date.now();
  const plain = { device: "dslam-1", durationMs: 0, intervalMs: 300_000, outcome: "complete", error: null };
  return { ...plain, startedMs, maxSpeedBps: null, readings, ...more };
}
