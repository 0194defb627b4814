import { describe, expect, test } from "vitest";
import { endLine } from "../../../collector/inventory/lines.ts";
import { raiseIncidents } from "../../../collector/notices/noc-alerts.ts";
import { followTrail } from "../../../collector/notices/trail.ts";
import { ingestPolls } from "../../../collector/readings/ingest.ts";
import { watchStates } from "../../../collector/usage/outages/watch.ts";
import { DAY_MS, MINUTE_MS } from "../../../common/units.ts";
import { ISPS, NOW, setNow, staff, testApi } from "../../support/api.ts";
import { deliver, mailServer, noticesOf } from "../../support/notices.ts";
import { linemeter } from "../../support/processes.ts";
import { poll, putLine, reading } from "../../support/site.ts";

const OWNERS = { "a-1": "acme", "a-2": "acme", "rival-1": "rival" };
const WINDOW = {
  device: "dslam-1",
  from: "2026-05-01 02:00",
  until: "2026-05-01 04:00",
  reason: "for Rival's upgrade",
};

async function carrier(settings) {
  const { site, as } = await testApi(settings);
  for (const [at, [line, isp]] of Object.entries(OWNERS).entries()) putLine(site, line, { isp, port: `dsl 1/${at}` });
  putLine(site, "a-far", { device: "dslam-2" });
  const [seen, remembered] = [new Set(), new Map()];
  /** The notices that have been raised for an audience since it was last asked for. */
  function news(isp) {
    while (followTrail(site, Date.now()));
    raiseIncidents(site, Date.now(), remembered);
    return noticesOf(site, { isp }).filter(({ id }) => !seen.has(id) && seen.add(id));
  }
  function polled(minute, ...statuses) {
    const timeMs = NOW + minute * MINUTE_MS;
    setNow(timeMs);
    ingestPolls(site, [poll(statuses.map((status, at) => reading(`dsl 1/${at}`, timeMs, 5, 5, { status })))], timeMs);
    watchStates(site, timeMs);
  }
  const kinds = (isp) => news(isp).map(({ kind, line }) => `${kind} ${line}`);
  return { site, noc: as("noc"), isp: as("isp"), news, kinds, polled };
}

describe("an outage report", () => {
  test("is mailed to the NOC without waiting for the next digest, and only once", async () => {
    const { mails, smtp } = await mailServer();
    const { site, isp, news } = await carrier({
      notices: { smtp, every: "1d", noc: { email: ["noc@telco.example"] } },
    });
    for (const [minute, line] of [
      [0, "a-1"],
      [1, "a-2"],
      [2, "a-2"],
    ]) {
      setNow(NOW + minute * MINUTE_MS);
      await isp(`POST /lines/${line}/outages`, {});
      news(null);
      await deliver(site, Date.now());
    }
    expect(mails.map(({ subject }) => subject)).toEqual(["NOC: Outage reported (1)", "NOC: Outage reported (1)"]);
    expect(mails[0].text).toMatch(/line a-1\s+Acme Net reported this line out at 2026-04-15 12:00/);
  });

  test("raises no alert if it is already restored, or was filed from an incident", async () => {
    const { noc, kinds, polled } = await carrier();
    await noc("POST /lines/a-far/outages", { reported: "2026-04-14 08:00", restored: "2026-04-14 09:00" });
    polled(0, "up", "up", "up");
    polled(5, "down", "down", "down");
    expect((await noc("POST /incidents/1/report", {})).json.changed).toBe(3);
    expect(kinds(null)).toEqual(["incident null"]);
  });

  test("shows, while it is open, the credit that it gets once the fault proves to be the carrier's", async () => {
    const { site, isp, noc } = await carrier();
    const { id } = (await isp("POST /lines/a-1/outages", {})).json.report;
    const shown = async () => (await noc("GET /outages")).json.items[0];
    setNow(NOW + 3 * DAY_MS);
    const { credit_so_far: soFar, credit } = await shown();
    expect([Number(soFar) < 0, credit.amount]).toEqual([true, "0.00"]);
    expect((await isp("GET /lines/a-1")).json.outages[0].credit_so_far).toBe(soFar);
    await noc(`PATCH /outages/${id}`, { restored: "2026-04-18 12:00" });
    expect(JSON.parse(await linemeter(site.folder, "outage", "--open", "--format", "json"))[0].credit_so_far).toBe(
      soFar,
    );
    await noc(`PATCH /outages/${id}`, { cause: "company" });
    expect(await shown()).toMatchObject({ credit_so_far: null, credit: { amount: soFar } });
  });
});

describe("maintenance", () => {
  test("is mailed to each ISP with its own lines on the device, and without the reason", async () => {
    const { mails, smtp } = await mailServer();
    const isps = ISPS.map((isp) => ({ ...isp, notices: { email: [`noc@${isp.id}.example`] } }));
    const { site, noc, isp, kinds } = await carrier({ isps, notices: { smtp } });
    await noc("PUT /maintenance/CHG-1", WINDOW);
    expect(kinds("rival")).toEqual(["maintenance-planned rival-1"]);
    await deliver(site, NOW);
    const mail = mails.find(({ recipients }) => recipients[0] === "noc@acme.example");
    expect(mail.subject).toBe("Acme Net: Maintenance planned (2)");
    expect(mail.text).toContain(
      "Maintenance CHG-1 may interrupt this line from 2026-05-01 02:00 until 2026-05-01 04:00.",
    );
    expect(mail.text + mail.html + mail.csv).not.toMatch(/rival|a-far/i);
    expect((await isp("GET /disruptions")).json.items).toMatchObject([{ id: "CHG-1", lines: ["a-1", "a-2"] }]);
  });

  test("is announced again for each change of its times or its device, and when it is cancelled", async () => {
    const { noc, kinds } = await carrier();
    const after = async (route, body) => (await noc(route, body)) && kinds("acme").sort();
    const both = (kind) => [`maintenance-${kind} a-1`, `maintenance-${kind} a-2`];
    const plan = (more) => after("PUT /maintenance/CHG-1", { ...WINDOW, ...more });
    expect(await plan()).toEqual(both("planned"));
    expect(await plan({ reason: "reworded" })).toEqual([]);
    expect(await plan({ until: "2026-05-01 05:00" })).toEqual(both("changed"));
    expect(await plan()).toEqual(both("changed"));
    expect(await plan({ device: "dslam-2" })).toEqual([...both("cancelled"), "maintenance-planned a-far"]);
    expect(await after("DELETE /maintenance/CHG-1")).toEqual(["maintenance-cancelled a-far"]);
    await plan();
    setNow(NOW + 20 * DAY_MS);
    expect(await after("DELETE /maintenance/CHG-1")).toEqual([]);
  });

  test("follows the lines that are added or ended after it was planned", async () => {
    const { site, noc, kinds } = await carrier();
    await noc("PUT /maintenance/CHG-1", WINDOW);
    kinds("acme");
    const line = { isp: "acme", device: "dslam-1", down: "10 Mbps", up: "1 Mbps" };
    await noc("POST /lines", { ...line, line: "in-time", port: "x", start: "2026-05-01" });
    await noc("POST /lines", { ...line, line: "too-late", port: "y", start: "2026-05-02" });
    endLine(site, "a-1", "2026-04-30", staff());
    expect(kinds("acme")).toEqual(["maintenance-planned in-time", "maintenance-cancelled a-1"]);
  });
});

describe("an incident", () => {
  test("is told to each ISP line by line, as each goes down and comes back", async () => {
    const { site, isp, kinds, news, polled } = await carrier();
    polled(0, "up", "up", "up");
    polled(5, "down", "down", "down");
    expect([kinds("acme"), kinds("rival")]).toEqual([["line-down a-1", "line-down a-2"], ["line-down rival-1"]]);
    polled(10, "up", "down", "down");
    expect(news("acme")).toMatchObject([
      { urgent: true, text: "This line was seen up again at 2026-04-15 12:10, after 5m in incident 1." },
    ]);
    polled(15, "up", "up", "down");
    expect([kinds("acme"), kinds("rival")]).toEqual([["line-up a-2"], []]);
    expect((await isp("GET /disruptions")).json.items).toMatchObject([
      { kind: "incident", lines: ["a-1", "a-2"], until: "2026-04-15T16:15:00.000Z" },
    ]);
    const listed = await linemeter(site.folder, "disruptions", "--isp", "rival", "--format", "json");
    expect(JSON.parse(listed)).toMatchObject([{ kind: "incident", line: "rival-1", until: null }]);
  });

  test("is not told during its maintenance window, unless it outlasts it", async () => {
    const { noc, kinds, polled } = await carrier();
    await noc("PUT /maintenance/CHG-1", { ...WINDOW, from: "2026-04-15 12:00", until: "2026-04-15 12:08" });
    kinds("rival");
    polled(0, "up", "up", "up");
    polled(5, "down", "down", "down");
    expect(kinds("rival")).toEqual([]);
    polled(10, "down", "down", "down");
    expect(kinds("rival")).toEqual(["line-down rival-1"]);
  });

  test("does not tell an ISP when a port came back that it has since given up", async () => {
    const { site, kinds, polled } = await carrier();
    endLine(site, "rival-1", "2026-04-15", staff());
    polled(0, "up", "up", "up");
    polled(5, "down", "down", "down");
    kinds("rival");
    polled(800, "up", "up", "up");
    expect([kinds("rival"), kinds("acme").length]).toEqual([[], 4]);
  });
});
