import { expect, test } from "vitest";
import { listIncidents } from "../../../../collector/ledger/incidents.ts";
import { findLine, findOutage } from "../../../../collector/ledger/inventory.ts";
import { ingestPolls } from "../../../../collector/readings/ingest.ts";
import { periodOf } from "../../../../collector/site/isps.ts";
import { availablePercent, lineAvailability } from "../../../../collector/usage/outages/availability.ts";
import { reportIncident } from "../../../../collector/usage/outages/incidents.ts";
import { planMaintenance } from "../../../../collector/usage/outages/maintenance.ts";
import { watchStates } from "../../../../collector/usage/outages/watch.ts";
import { attempt, linemeter } from "../../../support/processes.ts";
import { poll, putLine, reading, testSite } from "../../../support/site.ts";

const START = Date.parse("2026-06-01T00:00-04:00");
const at = (polls) => START + polls * 300_000;
const by = (polls) => ({ actor: "noc", nowMs: at(polls) });
const PORTS = ["1", "2"].flatMap((card) => Array.from({ length: 12 }, (_, n) => `dsl ${card}/${n + 1}`));
const CARD_1 = PORTS.slice(0, 4);

/** Two cards of twelve lines, named after their ports; even ports are the rival's. */
function network(interpretation = {}) {
  const site = testSite({ isps: ["acme", "rival"].map((id) => ({ id, tariff: "randolph-2020", interpretation })) });
  for (const [n, port] of PORTS.entries()) putLine(site, port, { isp: n % 2 ? "rival" : "acme" });
  const see = (polls, down = [], word = "down") => {
    const more = (port) => ({
      status: down.includes(port) ? word : "up",
      downSyncBps: port === "dsl 2/1" ? 8e6 : 12e6,
    });
    ingestPolls(site, [poll(PORTS.map((port) => reading(port, at(polls), 1, 1, more(port))))], at(polls));
    while (watchStates(site, at(polls)));
  };
  see(0);
  return { site, see, incidents: () => listIncidents(site.ledger, { limit: 10 }) };
}

test("a couple of modems going off is no incident, nor are lines that go down far apart", () => {
  const { see, incidents } = network();
  for (let polls = 1; polls < 9; polls++) see(polls, PORTS.slice(0, Math.ceil(polls / 2) * 2));
  expect(incidents()).toEqual([]);
});

test("lines that go down over two polls are one incident, which ends when they are back", () => {
  const { see, incidents } = network();
  see(1, CARD_1.slice(0, 3));
  see(2, CARD_1);
  expect(incidents()).toMatchObject([
    { kind: "network", card: "dsl 1", beganMs: at(1), endedMs: null, lines: 4, linesDown: 4 },
  ]);
  see(3, CARD_1.slice(3));
  see(4);
  expect(incidents()).toMatchObject([{ endedMs: at(4), linesDown: 0 }]);
});

test("lines that are down when a silent device returns count as an incident; silence alone is no incident", () => {
  const { see, incidents } = network();
  see(20);
  expect(incidents()).toEqual([]);
  see(40, PORTS);
  expect(incidents()).toMatchObject([{ card: null, beganMs: at(40), lines: 24 }]);
});

test("an incident becomes reports for one ISP, which end as the lines come back", () => {
  const { site, see } = network();
  see(1, CARD_1);
  reportIncident(site, 1, { isp: "acme" }, by(1));
  see(2, ["dsl 1/3"]);
  expect(findOutage(site.ledger, "incident-1")).toMatchObject([
    { line: "dsl 1/1", reportedMs: at(1), restoredMs: at(2), cause: "company" },
    { line: "dsl 1/3", restoredMs: null },
  ]);
  expect(reportIncident(site, 1, {}, by(2)).map(({ outcome }) => outcome)).toEqual([
    "unchanged",
    "added",
    "unchanged",
    "added",
  ]);
});

test("ports that are shut for the repair are not back until they are up", () => {
  const { site, see, incidents } = network();
  const ends = () => [incidents()[0].endedMs, findOutage(site.ledger, "incident-1")[0].restoredMs];
  see(1, CARD_1);
  reportIncident(site, 1, {}, by(1));
  see(2, CARD_1, "disabled");
  see(3, CARD_1);
  expect(ends()).toEqual([null, null]);
  see(4);
  expect(ends()).toEqual([at(4), at(4)]);
});

test("a dying gasp is a power incident, whose cause staff must give", () => {
  const { site, see, incidents } = network();
  see(1, CARD_1, "dyingGasp");
  expect(incidents()).toMatchObject([{ kind: "power" }]);
  expect(() => reportIncident(site, 1, {}, by(1))).toThrow(/loss of power.*Give the cause/);
  expect(reportIncident(site, 1, { cause: "third-party" }, by(1))).toHaveLength(4);
});

test("planned maintenance sets the cause and is shown apart, as is unknown time; it cannot be backdated", () => {
  const { site, see } = network();
  const window = { id: "w1", device: "dslam-1", fromMs: at(1), untilMs: at(3), reason: "New card" };
  planMaintenance(site, window, by(0));
  for (const polls of [1, 2, 3]) see(polls, CARD_1);
  for (const polls of [4, 5]) see(polls);
  expect(reportIncident(site, 1, {}, by(5))[0].fact.cause).toBe("maintenance");
  expect(() => planMaintenance(site, { ...window, untilMs: at(9) }, by(5))).toThrow(/time that has passed/);

  const june = periodOf(site, site.isps.get("acme"), "2026-06");
  const { times } = lineAvailability(site, findLine(site.ledger, "dsl 1/1"), june, at(16));
  expect(times).toEqual({ up: 900_000, down: 300_000, maintenance: 600_000, disabled: 0, unknown: 3_000_000 });
  expect(availablePercent(times)).toBe(75);
});

test("availability is rounded down, and never below its true figure", () => {
  expect([availablePercent({ up: 57, down: 43 }), availablePercent({ up: 2, down: 1 })]).toEqual([57, 66.666]);
});

test("a line that syncs below its ordered speed is flagged only while that is known", () => {
  const { site } = network();
  const june = periodOf(site, site.isps.get("acme"), "2026-06");
  const slow = (nowMs) => PORTS.filter((id) => lineAvailability(site, findLine(site.ledger, id), june, nowMs).slowSync);
  expect([slow(at(1)), slow(at(50))]).toEqual([["dsl 2/1"], []]);
});

test("the commands take an incident through to a credit", async () => {
  const { site, see } = network();
  for (let polls = 1; polls <= 13; polls++) see(polls, polls < 13 ? CARD_1 : []);
  const json = async (...words) => JSON.parse(await linemeter(site.folder, ...words, "--format", "json"));
  expect(await json("incidents")).toMatchObject([{ incident: 1, began: "2026-06-01T00:05:00-04:00", lines: 4 }]);
  await linemeter(site.folder, "incidents", "report", "1");
  const { records } = await json("bill", "--period", "2026-06", "--kind", "credit");
  expect(records.map((record) => record.amount)).toEqual(["-0.10", "-0.10", "-0.10", "-0.10"]);
  expect(await json("availability", "--period", "2026-06", "--by", "isp")).toMatchObject([
    { isp: "acme", lines: 12, down_seconds: 7200 },
    { isp: "rival", lines: 12, down_seconds: 7200 },
  ]);

  const [from, until] = [1, 2].map((hours) => new Date(Date.now() + hours * 3_600_000).toISOString());
  const plan = (device) => [
    "maintenance",
    "add",
    "w2",
    "--device",
    device,
    "--from",
    from,
    "--until",
    until,
    "--reason",
    "Upgrade",
  ];
  expect(await attempt(site.folder, plan("typo"))).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/device "typo"/),
  });
  await linemeter(site.folder, ...plan("dslam-1"));
  expect(await json("maintenance")).toMatchObject([{ maintenance: "w2", reason: "Upgrade" }]);
});

test("where credit runs only from the ISP's report, an incident is not filed without its time", () => {
  const { site, see } = network({ credit_incidents_from: "report" });
  see(1, CARD_1);
  expect(() => reportIncident(site, 1, {}, by(2))).toThrow(/credited only from its own report/);
  expect(reportIncident(site, 1, { reportedMs: at(2) }, by(2))[0].fact.reportedMs).toBe(at(2));
});
