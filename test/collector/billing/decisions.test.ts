import { describe, expect, test } from "vitest";
import { recentAudit } from "../../../collector/ledger/audit.ts";
import { followTrail } from "../../../collector/notices/trail.ts";
import { DAY_MS } from "../../../common/units.ts";
import { fresh, ISPS, NOW, putTwoIsps, setNow, testApi } from "../../support/api.ts";
import { noticesOf } from "../../support/notices.ts";
import { attempt, linemeter } from "../../support/processes.ts";
import { putLine } from "../../support/site.ts";

/** In March, `a-over` used 74.3 GB of its 30 GB downstream. */
const OVERAGE = "2026-03/acme/overage/a-over/down";
const reason = "as we said";

async function billed(settings) {
  const { site, as } = await testApi(settings);
  await putTwoIsps(site);
  const [isp, clerk] = [as("isp"), as("billing")];
  const outage = { id: "T-1", reported: "2026-03-10 08:00", restored: "2026-03-12 08:00", cause: "company" };
  await clerk("POST /lines/a-ok/outages", outage);
  await clerk("POST /periods/2026-03/close", {});
  const records = async (period, query) => (await clerk(`GET /periods/${period}/records?isp=acme&${query}`)).json.items;
  return {
    site,
    isp,
    clerk,
    records,
    dispute: (more) => isp("POST /disputes", { record: OVERAGE, reason, ...more }),
    uphold: ({ json }, more) => clerk(`POST /disputes/${json.id}/uphold`, { reason: "our fault", ...more }),
    adjustments: async () => (await records("2026-04", "kind=adjustment")).map(({ amount }) => amount),
    told(isp, prefix) {
      while (followTrail(site, Date.now()));
      return noticesOf(site, { isp }).filter(({ kind }) => kind.startsWith(prefix));
    },
  };
}

describe("a dispute", () => {
  test("is announced, upheld in part as an adjustment in the next open period, and audited", async () => {
    const { site, isp, dispute, uphold, records, told } = await billed();
    const march = await records("2026-03", "");
    const entered = await dispute();
    expect(entered.json).toMatchObject({ state: "open", billed: "4430.00", claimed: "4430.00", line: "a-over" });
    expect(entered.json).toMatchObject({ received: "2026-04-15", dispute_by: "2026-05-15", clause: "2.8" });
    expect(told(null, "dispute")).toMatchObject([{ kind: "dispute-received", reference: entered.json.id }]);
    expect((await isp("GET /overview")).json.open_disputes).toBe(1);

    expect((await uphold(entered, { amount: "$1,000" })).json).toMatchObject({
      credited: "1000.00",
      shown_in: "2026-04",
    });
    expect(await records("2026-04", "kind=adjustment")).toMatchObject([
      { amount: "-1000.00", reference: OVERAGE, note: expect.stringContaining("is upheld: our fault") },
    ]);
    expect(await records("2026-03", "")).toEqual(march);
    const { json } = await isp(`GET /disputes/${entered.json.id}`);
    expect(json).toMatchObject({ state: "upheld", stands_at: "3430.00", decided_by: null });
    expect(told("acme", "dispute")).toMatchObject([{ kind: "dispute-upheld", details: { amount: "-1000.00" } }]);
    const actions = recentAudit(site.ledger, { line: "a-over", limit: 3 }).map(({ action }) => action);
    expect(actions).toEqual(["dispute.upheld", "waiver.added", "dispute.added"]);
  });

  test.each([
    ["randolph-2020", "2026-05-15", "2.8"],
    ["thacker-grigsby-2025", "2026-05-15", "2.8"],
    ["us-lec-florida", "2026-06-04", "2.5.2.F"],
    ["earthlink-maine", "2026-07-19", "2.6.3.A"],
    ["talk-america-washington", "2026-07-19", "2.5.2"],
  ])("of a bill of 15 April under %s is accepted through %s (%s)", async (tariff, lastDay, clause) => {
    const { as } = await testApi({ isps: [{ ...ISPS[0], tariff }], tariffs: {} });
    const [isp, clerk] = [as("isp"), as("billing")];
    await clerk("POST /adjustments", { id: "fee", isp: "acme", period: "2026-03", amount: "9", reason });
    await clerk("POST /periods/2026-03/close", {});
    const claim = { record: "2026-03/acme/adjustment/fee", reason };
    const endMs = Date.parse(`${lastDay}T00:00-04:00`) + DAY_MS;
    setNow(endMs);
    expect((await isp("POST /disputes", claim)).json.message).toContain(`through ${lastDay} (clause ${clause})`);
    expect((await isp("POST /disputes", { ...claim, received: lastDay })).status).toBe(403);
    const { json: letter } = await clerk("POST /disputes", { ...claim, received: lastDay });
    await clerk(`POST /disputes/${letter.id}/withdraw`);
    setNow(endMs - 1);
    expect((await isp("POST /disputes", claim)).json).toMatchObject({ state: "open", clause });
  });

  test("of a charge billed in advance is timed from that bill, and is credited in its own period", async () => {
    const { isp, clerk, uphold, adjustments } = await billed();
    const claim = (line) => isp("POST /disputes", { record: `2026-04/acme/line/${line}`, reason, amount: "5" });
    expect((await claim("a-ok")).status).toBe(404);
    await clerk("POST /periods/2026-04/advance", { isp: "acme" });
    await uphold(await claim("a-ok"));
    expect(await adjustments()).toEqual(["-5.00"]);
    setNow(NOW + 31 * DAY_MS);
    await clerk("POST /periods/2026-04/close", {});
    expect((await claim("a-over")).json.message).toContain("the bill of 2026-04-15");
  });

  test("never gives back more than was billed, whatever is waived before or corrected after", async () => {
    const { clerk, dispute, uphold, adjustments } = await billed();
    const entered = await dispute();
    await clerk("POST /periods/2026-03/waivers", { line: "a-over", direction: "down", amount: "430", reason });
    expect((await uphold(entered)).json.message).toContain("down to $4,000.00");
    await uphold(entered, { amount: "4000" });
    expect(await adjustments()).toEqual(["-4430.00"]);
    const order = { direction: "down", amount: "10 GB", from: "2026-03", through: "2026-03" };
    await clerk("POST /lines/a-over/orders", order, fresh());
    // The order costs $1,000 and lowers the overage by as much, which lowers the credit too.
    expect((await adjustments()).sort()).toEqual(["-1000.00", "-3430.00", "1000.00"]);
  });

  test("of a credit must say how much more is claimed, and is upheld as an adjustment of its own", async () => {
    const { dispute, uphold, records, adjustments } = await billed();
    const [{ id: record }] = await records("2026-03", "kind=credit");
    expect((await dispute({ record })).status).toBe(400);
    await uphold(await dispute({ record, amount: "7.25" }));
    expect(await adjustments()).toEqual(["-7.25"]);
  });

  test("is decided once, and a record has one at a time and none after one is upheld", async () => {
    const { clerk, dispute, uphold, adjustments, told } = await billed();
    const first = await dispute();
    expect((await dispute()).status).toBe(409);
    expect((await clerk(`POST /disputes/${first.json.id}/decline`, { reason: " " })).status).toBe(400);
    await clerk(`POST /disputes/${first.json.id}/decline`, { reason: "the readings are sound" });
    expect(told("acme", "dispute")[0].text).toMatch(/is declined: the readings are sound$/);
    expect([(await uphold(first)).status, await adjustments()]).toEqual([409, []]);
    const second = await dispute({ amount: "10" });
    const statuses = await Promise.all([uphold(second), uphold(second)].map(async (each) => (await each).status));
    expect([statuses.sort(), (await dispute()).status, await adjustments()]).toEqual([[200, 409], 409, ["-10.00"]]);
  });

  test("refuses amounts that are not part of the charge or of the claim, and records that were not billed", async () => {
    const { dispute, uphold } = await billed();
    for (const amount of ["0", "-5", "4430.01", "1.005", "much"])
      expect((await dispute({ amount })).status, amount).toBe(400);
    for (const record of ["2026-04/acme/overage/a-over/down", "2026-13/x", "2026-03/rival/line/rival-1", "?"])
      expect((await dispute({ record })).status, record).toBe(404);
    expect((await uphold(await dispute({ amount: "10" }), { amount: "10.01" })).status).toBe(400);
  });

  test("is shown with its evidence, and upheld, by the command", async () => {
    const { site, adjustments } = await billed();
    await linemeter(
      site.folder,
      "dispute",
      "add",
      OVERAGE,
      "--reason",
      reason,
      "--amount",
      "30",
      "--received",
      "2026-04-15",
    );
    const [{ dispute: id }] = JSON.parse(await linemeter(site.folder, "dispute", "--open", "--format", "json"));
    expect(await linemeter(site.folder, "dispute", "show", id)).toMatch(
      /claims \$30\.00.*clause 2\.8.*\$4,430\.00.*2026-03-31/s,
    );
    await linemeter(site.folder, "dispute", "uphold", id, "--reason", "our fault");
    expect(await adjustments()).toEqual(["-30.00"]);
  });
});

describe("a request", () => {
  const faster = { kind: "speed", down: "20 Mbps", up: "2 Mbps" };
  const spansOf = async (ask) =>
    (await ask("GET /lines/a-ok")).json.spans.map(({ start, end, down_bps }) => [start, end, down_bps]);

  test("for a speed changes nothing until it is approved, and then bills what was quoted", async () => {
    const { isp, clerk, told } = await billed();
    const { periods } = (await isp("GET /lines/a-ok/requests/quote?kind=speed&down=1Gbps&up=1Gbps")).json;
    expect(periods[1].after).not.toBe(periods[1].before);
    const { json } = await isp("POST /lines/a-ok/requests", { kind: "speed", down: "1 Gbps", up: "1 Gbps" });
    expect(await spansOf(isp)).toHaveLength(1);
    expect(told(null, "request")[0].text).toBe(
      "Acme Net asks for a speed of 1 Gbps down and 1 Gbps up from 2026-04-15.",
    );
    await clerk(`POST /requests/${json.id}/approve`, {});
    for (const { period, after } of periods)
      expect((await isp(`GET /lines/a-ok?period=${period}`)).json.total).toBe(after);
    expect(told("acme", "request")).toMatchObject([{ kind: "request-approved", line: "a-ok" }]);
  });

  test("that staff answer late starts a speed on that day, but ends a line on the day asked for", async () => {
    const { isp, clerk } = await billed();
    for (const [days, asked] of [
      [2, faster],
      [5, { kind: "disconnection", on: "2026-04-18" }],
    ]) {
      const { json } = await isp("POST /lines/a-ok/requests", asked);
      setNow(NOW + days * DAY_MS);
      await clerk(`POST /requests/${json.id}/approve`, {});
    }
    expect(await spansOf(isp)).toEqual([
      ["2025-01-01", "2026-04-16", 10e6],
      ["2026-04-17", "2026-04-18", 20e6],
    ]);
  });

  test("for a disconnection drops a later change of speed, and cannot bring back a line that has ended", async () => {
    const { isp, clerk } = await billed();
    await clerk("POST /lines/a-ok/change", { from: "2026-06-01", down: "20 Mbps" });
    const ask = async (on) => (await isp("POST /lines/a-ok/requests", { kind: "disconnection", on })).json.id;
    await clerk(`POST /requests/${await ask("2026-05-10")}/approve`, {});
    expect(await spansOf(isp)).toEqual([["2025-01-01", "2026-05-10", 10e6]]);
    const id = await ask("2026-05-05");
    await clerk("POST /lines/a-ok/end", { end: "2026-04-30" });
    expect((await clerk(`POST /requests/${id}/approve`, {})).json.message).toContain("not in service on 2026-05-05");
    expect((await isp("GET /requests?open=true")).json.items).toMatchObject([{ id }]);
  });

  test("is refused if it is for the past, changes nothing, lacks a speed or has no rate, or while another is open", async () => {
    const { isp } = await billed();
    const wrong = [
      { on: "2026-04-14" },
      { on: "2028-01-01" },
      { down: "10 Mbps", up: "1 Mbps" },
      { up: undefined },
      { down: "9 Tbps" },
      { kind: "disconnection" },
    ];
    for (const more of wrong)
      expect((await isp("POST /lines/a-ok/requests", { ...faster, ...more })).status, JSON.stringify(more)).toBe(400);
    const { json } = await isp("POST /lines/a-ok/requests", faster);
    expect((await isp("POST /lines/a-ok/requests", faster)).status).toBe(409);
    await isp(`POST /requests/${json.id}/withdraw`);
    expect((await isp("POST /lines/a-ok/requests", faster)).status).toBe(200);
  });

  test("cannot be approved once its line's id belongs to another ISP", async () => {
    const { site, isp, clerk } = await billed();
    const { json } = await isp("POST /lines/a-ok/requests", faster);
    await clerk("POST /lines/a-ok/withdraw", { reason, all: true });
    putLine(site, "a-ok", { isp: "rival" });
    expect((await clerk(`POST /requests/${json.id}/approve`, {})).status).toBe(404);
  });

  test("is entered, tried, declined and approved by the command", async () => {
    const { site, isp } = await billed();
    const run = (...words) => attempt(site.folder, ["request", ...words]);
    const enter = async (...words) => /request-\w+/.exec((await run(...words)).stderr)[0];
    const first = await enter("disconnect", "a-ok");
    expect((await run("approve", first, "--dry-run")).stderr).toMatch(/the line comes to \$0\.00 with the change/);
    await run("decline", first, "--reason", "wrong line");
    await run("approve", await enter("speed", "a-ok", "--down", "20Mbps", "--up", "2Mbps"));
    expect((await isp("GET /requests")).json.items).toMatchObject([{ state: "approved" }, { answer: "wrong line" }]);
    expect((await spansOf(isp)).map(([, end, bps]) => [end === null, bps])).toEqual([
      [false, 10e6],
      [true, 20e6],
    ]);
  });
});
