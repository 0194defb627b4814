import { describe, expect, test } from "vitest";
import { refreshSummary } from "../../../../collector/usage/summary.ts";
import { fresh, NOW, putTwoIsps, setNow, testApi } from "../../../support/api.ts";
import { putLine } from "../../../support/site.ts";
import { ENFORCING, putEverything } from "./cases.ts";

async function twoIsps(settings?) {
  const api = await testApi(settings);
  await putTwoIsps(api.site);
  return api;
}

// By NOW, 14.5 days of April at 2.4 GB a day are 34.8 GB: 4,800 blocks of 1 MB over 30 GB, at $0.10 each.
test("the overview and a line agree on what is over, and the overview says when it is stale", async () => {
  const ask = (await twoIsps()).as("isp");
  const overview = (await ask("GET /overview")).json;
  expect(overview).toMatchObject({
    lines: 2,
    levels: { over: 1, ok: 1 },
    overage: "528.00",
    stale: false,
    health: null,
  });
  expect(overview.top_users.map(({ line }) => line)).toEqual(["a-over", "a-ok"]);
  const down = { used_bytes: "34800000000", limit_bytes: "30000000000", projected_bytes: "72000000000", percent: 116 };
  expect(overview.over).toMatchObject([{ line: "a-over", down }]);
  const { standing, days } = (await ask("GET /lines/a-over")).json;
  expect(standing.down).toMatchObject({ ...down, overage: "480.00", needed_bytes: "42000000000" });
  expect(days.reduce((sum, day) => sum + BigInt(day.down_bytes), 0n)).toBe(34_800_000_000n);
  expect((await ask("GET /lines/a-over/series")).json).toMatchObject({ source: "ledger", down_95th_bps: 222_222 });
  expect((await ask("GET /lines/a-over/series?from=2026-01-01&to=2026-04-01")).status).toBe(400);
  setNow(NOW + 600_000);
  expect((await ask("GET /overview")).json.stale).toBe(true);
});

test("the export of lines holds the view, with no formula", async () => {
  const { site, as } = await twoIsps();
  putLine(site, "=cmd()");
  await refreshSummary(site);
  const { text } = await as("noc")("GET /lines.csv?level=ok,unmetered&sort=line");
  expect(
    text
      .trim()
      .split("\n")
      .map((row) => row.split(",")[0]),
  ).toEqual(["line", "'=cmd()", "a-ok"]);
});

describe("an ISP's order", () => {
  const wanted = { direction: "down", amount: "50 GB", price: "5000.00" };

  test("is quoted first, and lifts the limit at once", async () => {
    const ask = (await twoIsps()).as("isp");
    const quote = (await ask("GET /lines/a-over/quote?direction=down&amount=50GB")).json;
    expect(quote).toMatchObject({
      price: "5000.00",
      limit_bytes: "80000000000",
      overage_before: "480.00",
      overage_after: "0.00",
    });
    const { order } = (await ask("POST /lines/a-over/orders", wanted, fresh())).json;
    expect(order).toMatchObject({ from: "2026-04", through: null, bytes: "50000000000" });
    expect((await ask("GET /lines?q=a-over")).json.items[0].down.limit_bytes).toBe("80000000000");
    expect((await ask("GET /overview")).json.overage).toBe("48.00");
    expect((await ask("GET /lines/a-over")).json.orders).toMatchObject([
      { id: order.id, entered: "2026-04-15T16:00:00.000Z" },
    ]);
  });

  test.each([
    ["for a past period", { from: "2026-03" }, 403],
    ["with an id", { id: "any" }, 403],
    ["with no price", { price: undefined }, 400],
    ["at another price", { price: "50.00" }, 409],
    ["that ends before it begins", { through: "2026-03" }, 400],
    ["of nothing", { amount: "0 GB", price: "0" }, 400],
  ])("%s is refused", async (_, change, status) => {
    const { site, as } = await testApi();
    putLine(site, "a");
    expect((await as("isp")("POST /lines/a/orders", { ...wanted, ...change }, fresh())).status).toBe(status);
    expect((await as("isp")("GET /orders")).json.total).toBe(0);
  });

  test("can be shortened, but neither into the past nor stretched over it", async () => {
    const { as } = await twoIsps();
    await as("noc")("POST /lines/a-over/orders", { ...wanted, id: "old", from: "2026-01", through: "2026-02" });
    await as("noc")("POST /lines/a-over/orders", { ...wanted, id: "running", from: "2026-01" });
    const end = async (id, through) => (await as("isp")(`POST /lines/a-over/orders/${id}/end`, { through })).status;
    expect([await end("old", "2026-04"), await end("running", "2026-03"), await end("running", "2026-04")]).toEqual([
      403, 403, 200,
    ]);
    const moved = await as("noc")("POST /lines/a-ok/orders", { ...wanted, id: "old" });
    expect(moved.json.notes).toEqual([expect.stringContaining('moved from line "a-over"')]);
  });
});

test("an ISP's report starts the clock once, and earns credit when staff find the cause", async () => {
  const { as } = await twoIsps();
  const [isp, noc] = [as("isp"), as("noc")];
  for (const body of [
    { cause: "company" },
    { reported: "2026-04-01 00:00" },
    { began: "2026-04-01 00:00" },
    { id: "x" },
  ]) {
    expect((await isp("POST /lines/a-ok/outages", body)).status).toBe(403);
  }
  const { report } = (await isp("POST /lines/a-ok/outages", {})).json;
  expect(report).toMatchObject({ reported: "2026-04-15T16:00:00.000Z", cause: null, credit: { outcome: "pending" } });
  setNow(NOW + 2 * 86_400_000);
  expect((await isp("POST /lines/a-ok/outages", {})).json).toMatchObject({
    outcome: "unchanged",
    report: { id: report.id },
  });

  const found = { cause: "company", restored: "2026-04-17T16:00:00Z" };
  const { credit } = (await noc("POST /lines/a-ok/outages/preview", { id: report.id, ...found })).json;
  expect([credit.outcome, Number(credit.amount) < 0]).toEqual(["credited", true]);
  expect((await isp("GET /overview")).json).toMatchObject({ open_reports: 1, credit: "0.00" });
  expect((await noc(`PATCH /outages/${report.id}`, found)).json).toEqual({ changed: 1, unchanged: 0 });
  expect((await isp("GET /outages")).json.items).toMatchObject([{ credit }]);
  expect((await isp("GET /overview")).json).toMatchObject({ open_reports: 0, credit: credit.amount });
  await noc(`PATCH /outages/${report.id}`, { restored: null });
  expect((await isp("GET /outages?open=true")).json.items).toMatchObject([{ restored: null, cause: "company" }]);
});

test("the NOC turns an incident into one ISP's reports, and pages through a device's ports", async () => {
  const api = await testApi();
  await putEverything(api);
  const noc = api.as("noc");
  expect((await noc("GET /overview")).json).toMatchObject({
    open_incidents: 1,
    lines_down: 6,
    incidents: [{ lines: 6 }],
  });
  expect((await noc("POST /incidents/1/report", { isp: "acme" })).json).toEqual({
    outage: "incident-1",
    changed: 3,
    unchanged: 0,
  });
  expect((await noc("GET /incidents/1?limit=2")).json).toMatchObject({
    reports: 3,
    members: { total: 6, items: [{}, {}] },
  });
  const { items, total } = (await noc("GET /devices/dslam-1/ports?offset=1&limit=1")).json;
  expect([total, items]).toMatchObject([9, [{ port: "acme-2", line: "acme-2", state: "down" }]]);
  expect((await noc("GET /availability")).json.isps).toMatchObject([
    { isp: "acme", lines: 5, seconds: { down: 900 } },
    { isp: "rival" },
  ]);
  const first = (await noc("GET /notices?limit=3")).json;
  expect((await noc(`GET /notices?before=${first.next}`)).json).toMatchObject({
    items: [{ isp: "rival" }],
    next: null,
  });
});

test("the NOC approves an order, and an ISP sees its restriction without the carrier's workings", async () => {
  const api = await testApi(ENFORCING);
  const { own } = await putEverything(api);
  const [noc, isp] = [api.as("noc"), api.as("isp")];
  expect((await noc("GET /overview")).json.enforcement).toEqual({ approvals: 2, restricted: 2, brake_on: false });
  expect((await noc(`POST /measures/${own.proposed}/approve`)).json).toMatchObject({
    state: "ordered",
    approved_by: "noc (token)",
  });
  const { down } = (await isp("GET /lines?q=acme-1")).json.items[0];
  expect(BigInt(down.limit_bytes)).toBeGreaterThanOrEqual(BigInt(down.used_bytes));
  const restrictions = await isp("GET /restrictions");
  expect(restrictions.json.items).toMatchObject([{ line: "acme-2", ended: null }]);
  expect(restrictions.text).not.toMatch(/east|slow/);
  expect((await isp("GET /lines/acme-2")).json).toMatchObject({ restricted: true, exempt: null });
});

test("a clerk reviews, waives and closes, and later changes leave the closed file alone", async () => {
  const { as } = await twoIsps({ export: { columns: { id: "REF", amount: "SUM" } } });
  const ask = as("billing");
  const highOverage = async () =>
    (await ask("GET /periods/2026-03/review?isp=acme")).json.reviews[0].groups.find(
      ({ kind }) => kind === "high-overage",
    );
  expect((await highOverage()).concerns[0].line).toBe("a-over");
  await ask("POST /periods/2026-03/waivers", { line: "a-over", reason: "first offence" });
  expect(await highOverage()).toBeUndefined();

  const { totals } = (await ask("GET /periods/2026-03?isp=acme")).json.statements[0];
  const total = { isp: "acme", period: "2026-03", status: "closed", count: totals.count, amount: totals.amount };
  expect((await ask("POST /periods/2026-03/close", { isp: "acme" })).json.closed).toEqual([total]);
  expect((await ask("POST /periods/2026-03/close", { isp: "acme" })).json).toMatchObject({
    closed: [],
    already_closed: [total],
  });
  expect((await ask("GET /periods/2026-03/records?isp=acme&limit=1")).json).toMatchObject({
    total: totals.count,
    totals: [total],
  });

  const file = async (who) => (await who("GET /periods/2026-03/export?isp=acme")).text;
  const closed = await file(ask);
  expect([closed.split("\n")[0], (await file(as("isp"))).slice(0, 9)]).toEqual(["REF,SUM", "id,period"]);
  await ask("POST /periods/2026-03/waivers/withdraw", { line: "a-over", direction: "down", reason: "second thoughts" });
  expect(await file(ask)).toBe(closed);
  const { status, corrections } = (await ask("GET /lines/a-over?period=2026-03")).json;
  expect([status, corrections]).toMatchObject(["closed", [{ amount: "4430.00", carried_in: "2026-04" }]]);
});

test("a line can be changed though its device and port look like dates", async () => {
  const { site, as } = await testApi();
  putLine(site, "a");
  const span = { device: "Mar-01", port: "1/2/2003", down: "20 Mbps", up: "1 Mbps", start: "2026-04-01" };
  const { spans } = (await as("noc")("PUT /lines/a/spans", { spans: [span] })).json;
  expect(spans).toMatchObject([{ device: "Mar-01", port: "1/2/2003", down_bps: 20_000_000 }]);
});

describe("an upload", () => {
  const file = (...rows) => Buffer.from(["line,isp,device,port,down,up,start", ...rows].join("\n"));
  const row = (id, down = "10 Mbps") => `${id},acme,d,${id},${down},1 Mbps,2026-01-01`;

  test("is previewed, and then stored", async () => {
    const ask = (await testApi()).as("noc");
    const preview = (await ask("POST /imports/lines?dry_run=true", file(row("x")))).json;
    expect(preview).toMatchObject({
      added: 1,
      dry_run: true,
      changes: [{ id: "x", change: expect.stringContaining("10 Mbps") }],
    });
    expect((await ask("GET /lines/x")).status).toBe(404);
    await ask("POST /imports/lines", file(row("x")));
    expect((await ask("GET /unmatched")).json.items).toMatchObject([{ kind: "never-seen", line: "x" }]);
  });

  test("with bad rows, or with more changes than allowed, changes nothing", async () => {
    const ask = (await testApi({ api: { upload_changes: 2 } })).as("noc");
    const { problems } = (
      await ask("POST /imports/lines?name=may.csv", file(row("x"), row("y", "10"), row("z", "1 GB")))
    ).json;
    expect(problems.map(({ place }) => place)).toEqual(["may.csv:3: down", "may.csv:4: down", "may.csv"]);
    expect((await ask("POST /imports/lines", file(row("x"), row("y"), row("z")))).json.message).toContain(
      "api.upload_changes",
    );
    expect((await ask("GET /lines/x")).status).toBe(404);
  });
});
