import { expect, test } from "vitest";
import { addIncident, updateIncident } from "../../../collector/ledger/incidents.ts";
import { raiseHealthAlerts, raiseIncidents } from "../../../collector/notices/noc-alerts.ts";
import { raiseNocNotice } from "../../../collector/notices/raise.ts";
import { DAY_MS, HOUR_MS, MINUTE_MS } from "../../../common/units.ts";
import { deliver, hookServer, NOW, noticeSite, noticesOf } from "../../support/notices.ts";

const concern = (kind) => ({ kind, subject: "east", severity: "fault", cause: "It is wrong", remedy: "Mend it" });
const kinds = (site) => noticesOf(site, { isp: null }).map(({ kind }) => kind);

function incident(site, beganMs, endedMs = null, id = addIncident(site.ledger, "dslam-1", "network", beganMs)) {
  updateIncident(site.ledger, { id, card: "1", beganMs, endedMs, lines: 48, linesDown: 48 });
  return id;
}

test("a flapping problem raises one alert, which clears after ten minutes without it", () => {
  const site = noticeSite();
  const at = (minutes, ...concerns) => raiseHealthAlerts(site, concerns, 0, NOW + minutes * MINUTE_MS);
  const dead = concern("device-unreachable");
  at(0, dead);
  at(1, dead);
  at(2);
  at(9, dead);
  at(12);
  at(21);
  expect(kinds(site)).toEqual(["device-unreachable"]);
  at(22);
  at(23, dead);
  expect(kinds(site)).toEqual(["device-unreachable", "cleared", "device-unreachable"]);
});

test("a collector that has just started gives its agents time to report", () => {
  const site = noticeSite();
  const concerns = [concern("agent-silent"), concern("nothing-polled"), concern("disk-low")];
  raiseHealthAlerts(site, concerns, NOW, NOW + MINUTE_MS);
  expect(kinds(site)).toEqual(["disk-low"]);
  raiseHealthAlerts(site, concerns, NOW, NOW + 3 * MINUTE_MS);
  expect(kinds(site)).toEqual(["disk-low", "agent-silent", "nothing-polled"]);
});

test("an incident raises an alert as it begins and as it ends, unless it is old", () => {
  const site = noticeSite();
  incident(site, NOW - 9 * DAY_MS, NOW - 8 * DAY_MS);
  const id = incident(site, NOW - HOUR_MS);
  raiseIncidents(site, NOW);
  raiseIncidents(site, NOW);
  incident(site, NOW - HOUR_MS, NOW + 2 * DAY_MS, id);
  raiseIncidents(site, NOW + 2 * DAY_MS);
  expect(noticesOf(site).map(({ text }) => text)).toEqual([
    "Incident 2: 48 lines on dslam-1, card 1, went down together at 2026-06-10 23:00.",
    "Incident 2 on dslam-1, card 1, ended at 2026-06-13 00:00, after 2d 1h.",
  ]);
});

test("a planned incident raises an alert only if it outlasts its window", () => {
  const site = noticeSite();
  site.ledger
    .sql("INSERT INTO maintenance VALUES ('m', 'dslam-1', ?, ?, 'New card')")
    .run(NOW - HOUR_MS, NOW + HOUR_MS);
  incident(site, NOW);
  raiseIncidents(site, NOW);
  expect(kinds(site)).toEqual([]);
  raiseIncidents(site, NOW + 2 * HOUR_MS);
  expect(kinds(site)).toEqual(["incident"]);
});

test("the NOC's notices go to the NOC alone, even those about an ISP's line", async () => {
  const [noc, isp] = [await hookServer(), await hookServer()];
  const site = noticeSite({ webhook: isp.webhook }, { noc: { webhook: noc.webhook } });
  const event = { kind: "approval-wanted", key: "1", line: "a", severity: "warning", text: "Asked.", remedy: "Say" };
  expect([raiseNocNotice(site, event, NOW), raiseNocNotice(site, event, NOW)]).toEqual([true, false]);
  await deliver(site);
  expect(JSON.parse(noc.requests[0].body)).toMatchObject({ isp: null, notices: [{ kind: "approval-wanted" }] });
  expect([isp.requests, noticesOf(site, { isp: "acme", line: "a" })]).toEqual([[], []]);
});
