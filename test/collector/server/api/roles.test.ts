import { describe, expect, test } from "vitest";
import { closePeriod } from "../../../../collector/billing/close.ts";
import { changeSubscriber } from "../../../../collector/inventory/subscribers.ts";
import { latestAuditId } from "../../../../collector/ledger/audit.ts";
import { ingestHistory, ingestPolls } from "../../../../collector/readings/ingest.ts";
import { ingestLineHealth } from "../../../../collector/readings/line-health.ts";
import { refreshSummary } from "../../../../collector/usage/summary.ts";
import { HOUR_MS } from "../../../../common/units.ts";
import { fresh, meter, NOW, setNow, staff, testApi } from "../../../support/api.ts";
import { poll, putLine, reading } from "../../../support/site.ts";
import { cases, ENFORCING, putEverything, putIspData, putOpenQuestions } from "./cases.ts";

test("every route of the server has a case", async () => {
  const { routes } = await testApi();
  const covered = cases({}).map(({ route }) => route.replace(" ", " /api/v1"));
  // The pages hold no data, and are open to anyone.
  expect(new Set(routes)).toEqual(new Set([...covered, "GET /*", "HEAD /*"]));
});

test.each(["admin", "noc", "billing", "isp", "agent", "none"])(
  "with the role %s, each route works or is refused as the table says, and a refusal changes nothing",
  async (role) => {
    const api = await testApi(ENFORCING);
    const { own } = await putEverything(api);
    const strangers = { none: () => api.anyone, agent: () => api.as("agent") };
    const ask = strangers[role]?.() ?? (await api.signedIn("me", role, role === "isp" ? "acme" : null));
    for (const { request, roles, body } of cases(own)) {
      const before = latestAuditId(api.site.ledger);
      const { status, text } = await ask(request, body, fresh());
      const refusal = role === "none" ? 401 : 403;
      expect.soft(status, `${request}: ${text.slice(0, 300)}`).toBe(roles.includes(role) ? 200 : refusal);
      if (status !== 200) expect(latestAuditId(api.site.ledger), request).toBe(before);
      if (role === "isp" && !roles.includes("none")) expect.soft(text, request).not.toMatch(/rival/i);
    }
    expect(api.log.lines.filter(({ level }) => level >= 50)).toEqual([]);
  },
);

describe("an ISP", () => {
  test("is answered for another's ids exactly as for ids that never were, and changes nothing", async () => {
    const api = await testApi(ENFORCING);
    const { rival, own } = await putEverything(api);
    await closePeriod(api.site, { period: "2026-03" }, staff());
    const ghost = {
      ...JSON.parse(JSON.stringify(rival).replaceAll("rival", "ghost")),
      delivery: "msg_0",
      notice: "ntc_0",
    };
    const [ask, ghosts, owns] = [api.as("isp"), cases(ghost), cases(own)];
    const before = latestAuditId(api.site.ledger);
    const naming = [...cases(rival).entries()].filter(
      ([at, each]) => JSON.stringify(each) !== JSON.stringify(owns[at]),
    );
    expect(naming.length).toBeGreaterThan(40);
    for (const [at, { request, body }] of naming) {
      const [real, unreal] = [
        await ask(request, body, fresh()),
        await ask(ghosts[at].request, ghosts[at].body, fresh()),
      ];
      expect.soft([real.status, real.text], request).toEqual([unreal.status, unreal.text.replaceAll("ghost", "rival")]);
      if (real.status === 200) expect.soft(real.json.items, request).toEqual([]);
    }
    expect(latestAuditId(api.site.ledger)).toBe(before);
  });

  test("reads the very same bytes whether or not another ISP exists", async () => {
    async function answers(withRival) {
      const acme = { id: "acme", name: "Acme Net", tariff: "randolph-2020" };
      const api = await testApi(withRival ? {} : { isps: [acme] });
      const put = async (isp) => ({ ...putIspData(api.site, isp), ...(await putOpenQuestions(api.site, isp)) });
      if (withRival) await put("rival");
      const own = await put("acme");
      await closePeriod(api.site, { period: "2026-03" }, staff());
      await refreshSummary(api.site);
      const reads = cases(own).flatMap(({ request }) => (request.startsWith("GET") ? [request] : []));
      const more = [
        "/lines?q=rival",
        "/lines?q=-1",
        "/lines?q=dslam",
        "/lines?device=dslam-1",
        "/lines?state=down",
        "/notices?limit=1",
      ];
      const requests = [
        ...reads,
        ...reads.map((request) => request.split("?")[0]),
        ...more.map((path) => `GET ${path}`),
      ];
      const [ask, texts] = [api.as("isp"), []];
      for (const request of requests) texts.push((await ask(request)).text);
      return texts;
    }
    expect(await answers(true)).toEqual(await answers(false));
  });

  test("sees a port only on the days that it held it", async () => {
    const { site, as } = await testApi();
    putLine(site, "before", { isp: "rival", port: "p", end: "2026-04-04" });
    putLine(site, "mine", { port: "p", start: "2026-04-05", end: "2026-04-09" });
    putLine(site, "after", { isp: "rival", port: "p", start: "2026-04-10" });
    meter(site, "dslam-1", "p", "2026-04-01T04:00:00Z", "2026-04-15T16:00:00Z", 24e6);
    await refreshSummary(site);
    const ask = as("isp");

    const line = (await ask("GET /lines/mine")).json;
    expect(line.days.map(({ day }) => day.slice(8))).toEqual(["05", "06", "07", "08", "09"]);
    expect([line.standing.down.used_bytes, line.state]).toEqual(["120000000", null]);
    const { time_ms } = (await ask("GET /lines/mine/series?from=2026-04-01&to=2026-04-15")).json;
    expect(time_ms[0]).toBe(Date.parse("2026-04-05T04:00:00Z"));
    expect(time_ms.at(-1)).toBeLessThan(Date.parse("2026-04-10T04:00:00Z"));
    expect((await ask("GET /lines")).json.items).toMatchObject([
      { line: "mine", state: null, down: { sync_bps: null } },
    ]);
    expect((await ask("POST /lines/mine/outages", {})).status).toBe(409);
  });

  test("neither sees nor finds the subscriber of its port's former or later line", async () => {
    const { site, as } = await testApi();
    const holders = {
      before: { end: "2026-04-04" },
      mine: { start: "2026-04-05", end: "2026-04-09" },
      after: { start: "2026-04-10" },
    };
    for (const [line, days] of Object.entries(holders)) {
      const isp = line === "mine" ? "acme" : "rival";
      putLine(site, line, { isp, port: "p", ...days });
      changeSubscriber(site, line, { subscriber: `${isp} ${line}`, address: "12 Elm St", phone: "555-0101" }, staff());
    }
    await refreshSummary(site);
    const found = async (role, q) => (await as(role)(`GET /lines?sort=line&q=${q}`)).json.items.map(({ line }) => line);
    expect(await found("noc", "elm")).toEqual(["after", "before", "mine"]);
    expect([await found("isp", "elm"), await found("isp", "5550101"), await found("isp", "rival")]).toEqual([
      ["mine"],
      ["mine"],
      [],
    ]);
    for (const path of ["/lines", "/lines.csv", "/lines/mine"]) {
      const { text } = await as("isp")(`GET ${path}`);
      expect([text.includes("acme mine"), text.includes("rival")], path).toEqual([true, false]);
    }
  });

  test.each([
    ["has been read since it took the port", 16],
    ["has only just been read", 1],
    ["has not been read yet", 0],
  ])("reads the very same bytes whatever its port did before it held it, when the line %s", async (_, hours) => {
    const taken = Date.parse("2026-04-15T04:00:00Z");
    async function answers(troubled) {
      const { site, as } = await testApi();
      putLine(site, "before", { isp: "rival", port: "p", end: "2026-04-14" });
      putLine(site, "mine", { port: "p", start: "2026-04-15" });
      const base = troubled ? 9e9 : 1e6;
      for (let hour = -30; hour < Math.min(hours, 12); hour++) {
        const [timeMs, isEarlier] = [taken + (hour + 0.5) * HOUR_MS, hour < 0];
        const isBad = troubled && isEarlier;
        // The last two readings before the change agree, so that no bytes of the step across it are in doubt.
        const octets = isEarlier ? (base * (30 + Math.min(hour, -2))) / 28 : base + hour * 1e6;
        const status = hours < 16 && (troubled || !isEarlier) && hour > -9 ? "down" : "up";
        const sync = { downSyncBps: isBad ? 1e6 : 10e6, upSyncBps: 1e6, maxSpeedBps: null, orderedBps: null };
        const counter = isBad && hour === -20 ? 5 : Math.round(octets);
        ingestHistory(site, "dslam-1", [reading("p", timeMs, counter, counter, { status, ...sync })], NOW);
        const retrains = troubled ? 3 * (30 + Math.min(hour, 0)) : 0;
        ingestLineHealth(
          site.ledger,
          "dslam-1",
          [{ port: "p", timeMs, status, retrains, downMarginDb: isBad ? 1 : 9 }],
          NOW,
        );
      }
      if (hours === 1) setNow(taken + HOUR_MS);
      await refreshSummary(site);
      const [ask, texts] = [as("isp"), {}];
      for (const { request } of cases({ isp: "acme", line: "mine" }))
        if (request.startsWith("GET")) texts[request] = (await ask(request)).text;
      return texts;
    }
    expect(await answers(true)).toEqual(await answers(false));
  });

  test("is shown no raw counter, which would give away what a port's earlier line used", async () => {
    const { site, as } = await testApi();
    putLine(site, "mine", { start: "2026-04-15" });
    const counters = [777_000_000_000, 777_000_001_000, 5000, 6000, 777_000_002_000];
    const polls = counters.map((octets, at) => poll([reading("mine", NOW - (5 - at) * 300_000, octets)]));
    ingestPolls(site, polls, NOW);
    const [theirs, ours] = [await as("isp")("GET /lines/mine"), await as("noc")("GET /lines/mine")];
    expect(ours.text).toContain("777,000,001,000");
    expect(theirs.json.doubt_count).toBe(ours.json.doubt_count);
    expect(JSON.stringify(theirs.json.doubts)).not.toMatch(/77[67]/);
  });

  test("is not told who closed its period, nor given the NOC's notices", async () => {
    const api = await testApi();
    await putEverything(api);
    await closePeriod(api.site, { period: "2026-03" }, staff());
    expect((await api.as("billing")("GET /periods")).text).toContain("clerk");
    for (const path of ["", "/2026-03", "/2026-03/statement", "/2026-03/export?format=json"]) {
      expect((await api.as("isp")(`GET /periods${path}`)).text).not.toContain("clerk");
    }
    for (const query of ["noc=true", "digest=1"])
      expect((await api.as("isp")(`GET /notices?${query}`)).status).toBe(403);
  });

  test("loses its access when it leaves the settings", async () => {
    const { site, as } = await testApi();
    const ask = as("isp");
    site.isps.delete("acme");
    const { status, text } = await ask("GET /lines");
    expect([status, text.includes("rival")]).toEqual([403, false]);
  });
});

test("readings are imported by the NOC and adjustments by billing, and not the other way round", async () => {
  const { as } = await testApi();
  const statusOf = async (role, kind) => (await as(role)(`POST /imports/${kind}`, Buffer.from("x"))).status;
  expect([await statusOf("noc", "adjustments"), await statusOf("billing", "readings")]).toEqual([403, 403]);
  expect([await statusOf("billing", "adjustments"), await statusOf("noc", "readings")]).toEqual([400, 400]);
});
