import { onTestFinished } from "vitest";
import { readSettings } from "../../cli/settings.ts";
import { billInAdvance } from "../../collector/billing/advance.ts";
import { closePeriod } from "../../collector/billing/close.ts";
import { layoutOf } from "../../collector/billing/exports/layout.ts";
import { billAsCsv, billAsJson, billOf } from "../../collector/billing/exports/records.ts";
import { reviewPeriod } from "../../collector/billing/review.ts";
import { withSnapshot } from "../../collector/billing/snapshot.ts";
import { findStatements } from "../../collector/billing/statements.ts";
import { saveAdjustment } from "../../collector/inventory/adjustments.ts";
import { withdraw } from "../../collector/inventory/entry-store.ts";
import { saveLine } from "../../collector/inventory/lines.ts";
import { saveOutage } from "../../collector/inventory/outages.ts";
import { ingestHistory } from "../../collector/readings/ingest.ts";
import { periodOf } from "../../collector/site/isps.ts";
import { collectorSections } from "../../collector/site/settings.ts";
import { openSite } from "../../collector/site/site.ts";
import { Exact } from "../../common/units.ts";
import { putLine, reading, testSite } from "./site.ts";

/** A clerk at work in August 2025, when March to July have ended. */
export const CLERK = { actor: "clerk", nowMs: Date.parse("2025-08-20T16:00:00Z") };

/** A 10/1 Mbps line, which may send 30 GB down in a period and costs $70.42 under Randolph's tariff. */
export function sell(site, id, { isp = "acme", ...span } = {}) {
  const plain = { device: "dslam-1", port: id, downBps: 10e6, upBps: 1e6, start: "2024-01-01", end: null };
  saveLine(site, { id, isp, spans: [{ ...plain, monthlyCharge: null, moved: false, ...span }] }, CLERK);
}

/** A line that ended years ago. It changes no bill, and a ledger with no line at all cannot be closed. */
export function sellLongAgo(site, isp = "acme") {
  putLine(site, "long-ago", { isp, start: "2015-01-01", end: "2015-01-31" });
}

/** A site whose lines are `line-0` and on. */
export function siteOfLines(count) {
  const site = testSite();
  site.ledger.write(() => {
    for (let number = 0; number < count; number++) putLine(site, `line-${number}`);
  });
  return site;
}

/** Meters a port's downstream counter, given as `{ time: octets }`. */
export function meter(site, port, counters, more = {}) {
  const readings = Object.entries(counters).map(([time, octets]) => reading(port, time, octets, 1, more));
  const speeds = { maxSpeedBps: null, orderedBps: null };
  ingestHistory(
    site,
    "dslam-1",
    readings.map((each) => ({ ...each, ...speeds })),
    CLERK.nowMs,
  );
}

/** Puts a line this many 1,000 KB blocks over its limit in March, at $0.10 each. */
export function overuse(site, port, blocks) {
  meter(site, port, { "2025-03-02T00:00Z": 1, "2025-03-20T00:00Z": 30e9 + 1 + blocks * 1e6 });
}

export function report(site, id, line, reported, restored, cause = "company") {
  const times = { beganMs: null, reportedMs: Date.parse(reported), restoredMs: restored && Date.parse(restored) };
  return saveOutage(site, { id, line, ...times, notifiedMs: null, cause }, CLERK).fact;
}

export function adjust(site, id, period, amount, line = null) {
  return saveAdjustment(site, { id, isp: "acme", line, period, amount: new Exact(amount), reason: "Goodwill" }, CLERK)
    .fact;
}

export function takeBack(site, register, fact) {
  site.ledger.write(() => withdraw(site.ledger, register, fact, CLERK, "Entered wrongly"));
}

export function close(site, period, isp) {
  return closePeriod(site, { period, isp }, CLERK);
}

/** The text that `pieces` makes of the statements asked for. */
export function rendered(site, query, pieces) {
  return withSnapshot(site, CLERK, async (snapshot) => {
    let text = "";
    for await (const piece of pieces(findStatements(snapshot, query))) text += piece;
    return text;
  });
}

export function exported(site, query, format = "csv") {
  const write = format === "csv" ? billAsCsv : billAsJson;
  return rendered(site, query, (statements) => write(billOf(statements), layoutOf(site.settings.export)));
}

export async function billed(site, period, query = {}) {
  return JSON.parse(await exported(site, { period, ...query }, "json"));
}

/** A period's adjustments, as `reference amount`. */
export async function adjustments(site, period) {
  const { records } = await billed(site, period, { kinds: ["adjustment"] });
  return records.map(({ reference, amount }) => `${reference} ${amount}`);
}

/** The same ledger under other settings. */
export function resettled(site, settings) {
  const file = site.write("other.yaml", { timezone: site.zone, ...settings });
  const other = openSite(readSettings(file, collectorSections));
  onTestFinished(() => other.ledger.close());
  return other;
}

export function review(site, period = "2025-03", { maxPerKind = 10, part, isp: id = "acme" } = {}) {
  const isp = site.isps.get(id);
  return withSnapshot(site, CLERK, (snapshot) =>
    reviewPeriod(snapshot, isp, periodOf(site, isp, period), maxPerKind, part),
  );
}

/** The details of a review's concerns of one kind. */
export async function named(site, period, kind, options) {
  const { groups } = await review(site, period, options);
  return groups.find((group) => group.kind === kind)?.concerns.map(({ detail }) => detail) ?? [];
}

export function advance(site, period, isp, author = CLERK) {
  return billInAdvance(site, { period, isp }, author);
}
