import { expect, test } from "vitest";
import { changeLine } from "../../../collector/inventory/line-changes.ts";
import { listIncidents } from "../../../collector/ledger/incidents.ts";
import { findLine } from "../../../collector/ledger/inventory.ts";
import { lineEvidence } from "../../../collector/readings/evidence.ts";
import { ingestPolls } from "../../../collector/readings/ingest.ts";
import { lineHistory } from "../../../collector/readings/series/history.ts";
import { periodOf } from "../../../collector/site/isps.ts";
import { lineAvailability } from "../../../collector/usage/outages/availability.ts";
import { linesOf } from "../../../collector/usage/outages/incidents.ts";
import { watchStates } from "../../../collector/usage/outages/watch.ts";
import { load, refusal } from "../../support/imports.ts";
import { billed, CLERK, overuse } from "../../support/month-end.ts";
import { linemeter } from "../../support/processes.ts";
import { poll, putLine, reading, testSite } from "../../support/site.ts";

const HEADER = "line,isp,device,port,down,up,start,end,monthly_charge,bonded";
const FIRST = "a,acme,dslam-1,1,10 Mbps,1 Mbps,2025-01-01,,,";
const SECOND = "a,acme,dslam-1,2,,,2025-01-01,,,yes";
const file = (...rows) => [HEADER, ...rows].join("\n");
const history = (site) =>
  findLine(site.ledger, "a").spans.map(({ start, end, port, bonded = [] }) =>
    [start, end, port, ...bonded.map((other) => other.port)].join(" "),
  );

async function bondedSite(...rows) {
  const site = testSite();
  await load(site, "lines", file(...(rows.length > 0 ? rows : [SECOND, FIRST])));
  return site;
}

test("the bytes of bonded ports count toward one limit, and the line is charged once", async () => {
  const site = await bondedSite();
  overuse(site, "1", -15_000);
  overuse(site, "2", -14_000);
  const { records } = await billed(site, "2025-03", { kinds: ["overage", "line"] });
  expect(records.map(({ kind, amount }) => `${kind} ${amount}`)).toEqual(["overage 100.00", "line 70.42"]);
  const evidence = lineEvidence(site, findLine(site.ledger, "a"), { first: "2025-03-01", last: "2025-03-31" });
  expect([evidence.reproduces, evidence.readings.map(({ port }) => port)]).toEqual([true, ["1", "1", "2", "2"]]);
});

test("a bonded port counts on those of its days when the line is in service", async () => {
  const site = await bondedSite(
    "a,acme,dslam-1,1,10 Mbps,1 Mbps,2025-01-01,2025-03-31,,",
    "a,acme,dslam-1,1,20 Mbps,1 Mbps,2025-04-01,2025-06-30,,",
    "a,acme,dslam-1,2,,,2025-02-01,,,yes",
    "a,acme,dslam-2,3,,,2025-01-01,2025-01-31,,yes",
  );
  expect(history(site)).toEqual([
    "2025-01-01 2025-01-31 1 3",
    "2025-02-01 2025-03-31 1 2",
    "2025-04-01 2025-06-30 1 2",
  ]);
});

test("the listing of a bonded line imports unchanged, and the command adds and removes ports", async () => {
  const site = await bondedSite();
  const run = (...words) => linemeter(site.folder, ...words);
  await run("lines", "change", "a", "--from", "2025-03-01", "--bonded", "2", "3");
  await run("lines", "change", "a", "--from", "2025-04-01", "--bonded", "none");
  expect(history(site)).toEqual(["2025-01-01 2025-02-28 1 2", "2025-03-01 2025-03-31 1 2 3", "2025-04-01  1"]);
  const listing = await run("lines", "list", "--format", "csv");
  expect(await load(site, "lines", listing)).toMatchObject({ added: 0, changed: 0, unchanged: 1 });
});

test.each([
  ["with no unmarked row", [SECOND], "no unmarked row"],
  [
    "on days when the line is not in service",
    [FIRST, "a,acme,dslam-1,2,,,2024-01-01,2024-12-31,,yes"],
    "no unmarked row",
  ],
  ["with a charge of its own", [FIRST, "a,acme,dslam-1,2,,,2025-01-01,,30,yes"], "a monthly charge of its own"],
  ["on the line's own port", [FIRST, "a,acme,dslam-1,1,,,2025-01-01,,,yes"], "twice"],
  ["on another line's port", [FIRST, SECOND, "b,acme,dslam-1,2,10 Mbps,1 Mbps,2025-05-01,,,"], "are both on port"],
])("a bonded row %s is refused", async (_, rows, cause) => {
  expect((await refusal(testSite(), "lines", file(...rows))).join()).toContain(cause);
});

test("a port that is bonded to one line cannot be given to another", async () => {
  const site = await bondedSite(FIRST, SECOND, "b,acme,dslam-1,3,10 Mbps,1 Mbps,2025-01-01,,,");
  expect(() => changeLine(site, "b", { from: "2025-05-01", values: { port: "2" } }, CLERK)).toThrow("are both on port");
  expect(() => changeLine(site, "a", { from: "2025-05-01", values: {}, bonded: [{ port: "3" }] }, CLERK)).toThrow(
    "are both on port",
  );
});

test("the line is down only while all its ports are, and its rates are their sums", async () => {
  const site = await bondedSite();
  const others = ["3", "4", "5", "6"];
  for (const port of others) putLine(site, port);
  const at = (polls) => Date.parse("2026-06-01T00:00-04:00") + polls * 300_000;
  const see = (polls, down = []) => {
    const readings = ["1", "2", ...others].map((port) => {
      const octets = 1 + 37_500_000 * Math.min(polls, 1);
      return reading(port, at(polls), octets, 1, { status: down.includes(port) ? "down" : "up", downSyncBps: 6e6 });
    });
    ingestPolls(site, [poll(readings)], at(polls));
    while (watchStates(site, at(polls)));
  };
  const inIncident = () =>
    linesOf(site, listIncidents(site.ledger, { limit: 1 })[0]).filter(({ line }) => line === "a");
  for (const polls of [0, 1]) see(polls);
  see(2, ["1", ...others]);
  expect(inIncident()).toEqual([]);
  see(3, ["1", "2", ...others]);
  see(4, ["1", ...others]);
  see(5);
  expect(inIncident()).toMatchObject([{ downMs: at(3), upMs: at(4) }]);

  const [line, june] = [findLine(site.ledger, "a"), periodOf(site, site.isps.get("acme"), "2026-06")];
  const times = { up: 4 * 300_000, down: 300_000 };
  expect(lineAvailability(site, line, june, at(5))).toMatchObject({ times, downSyncBps: 12e6, slowSync: false });
  expect((await lineHistory(site, line, june, at(5))).steps[0]).toMatchObject({ downBps: 2e6, downSyncBps: 12e6 });
});
