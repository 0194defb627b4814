import { DateTime } from "luxon";
import { readSettings } from "../../cli/settings.ts";
import { workLine } from "../../collector/rules/line.ts";
import { rulebookOf } from "../../collector/rules/rulebook.ts";
import { loadIsps } from "../../collector/site/isps.ts";
import { siteSections } from "../../collector/site/settings.ts";
import { Exact, parseSize, parseSpeed } from "../../common/units.ts";
import { scratch } from "./scratch.ts";

export const ZONE = "America/New_York";

/** A local time, as `2026-06-10 08:00`. Numbers and nulls pass through. */
export function at(time) {
  return typeof time === "string" ? DateTime.fromSQL(time, { zone: ZONE }).toMillis() : time;
}

const LONG_AFTER = at("2030-01-01");

/** The terms of the ISP `acme`, read from a settings file as a site's are. */
export function termsFor(isp = {}, settings = {}, files = {}) {
  const isps = [{ id: "acme", tariff: "randolph-2020", ...isp }];
  const home = scratch({ "linemeter.yaml": { timezone: ZONE, isps, ...settings }, ...files });
  return loadIsps(readSettings(home.path("linemeter.yaml"), siteSections)).get("acme").terms;
}

/** A line with a span for each argument. */
export function lineOf(...spans) {
  return {
    id: "L1",
    isp: "acme",
    spans: (spans.length > 0 ? spans : [{}]).map(({ down = "10 Mbps", up = "1 Mbps", charge, ...span }) => ({
      device: "dslam-1",
      port: "1",
      downBps: parseSpeed(down),
      upBps: parseSpeed(up),
      start: "2025-01-01",
      end: null,
      monthlyCharge: charge === undefined ? null : new Exact(charge),
      moved: false,
      ...span,
    })),
  };
}

export function order(amount, more = {}) {
  return { id: "o1", line: "L1", direction: "down", bytes: parseSize(amount), from: "2026-01", through: null, ...more };
}

export function report(reported, restored, { began = null, notified = null, ...more } = {}) {
  const times = { beganMs: at(began), reportedMs: at(reported), restoredMs: at(restored), notifiedMs: at(notified) };
  return { id: `t-${reported}`, line: "L1", cause: "company", ...times, ...more };
}

export function work(terms, period, { line = lineOf(), down = 0n, up = 0n, now = LONG_AFTER, ...facts } = {}) {
  const usage = { down, up, meteredMs: 0, restsOn32Bits: false, unproved: { down: 0n, up: 0n } };
  return workLine(rulebookOf(terms, period), { line, orders: [], outages: [], ...facts }, usage, at(now));
}

export function amounts({ records }, kind) {
  return records.filter((record) => record.kind === kind).map((record) => record.amount.toFixed(2));
}
