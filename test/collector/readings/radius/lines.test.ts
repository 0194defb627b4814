import { expect, test } from "vitest";
import { catchUp } from "../../../../collector/readings/catch-up.ts";
import { ingestPolls } from "../../../../collector/readings/ingest.ts";
import { healthOf } from "../../../../collector/server/health/health.ts";
import { receive } from "../../../../collector/server/intake/receive.ts";
import { meteredNow } from "../../../../collector/usage/metered-now.ts";
import { verifySite } from "../../../../collector/usage/verify/report.ts";
import { batchOf, meteredBytes, report } from "../../../support/delivery.ts";
import { attempt, linemeter } from "../../../support/processes.ts";
import { accounting, deliver, MB, record } from "../../../support/radius.ts";
import { poll, putLine, reading, testSite } from "../../../support/site.ts";

const MARCH = Date.parse("2026-03-01T05:00:00Z");
const HOURLY = { intervalMs: 3_600_000 };
const hour = (n) => MARCH + n * 3_600_000;
const range = (length) => Array.from({ length }, (_, n) => n);
const sell = (site, port, device = "bng") => putLine(site, `line ${port}`, { device, port, down: "100 Mbps" });
const json = async (site, ...words) => JSON.parse(await linemeter(site.folder, ...words, "--format", "json"));
const verify = (site, nowMs) => verifySite(site, { period: "2026-03" }, nowMs);
const found = async (site, nowMs) => (await verify(site, nowMs)).findings.map(({ kind, port }) => [kind, port]);

/** A session from the start of March, with an update each hour. `total` gives its bytes after so many hours. */
function session(port, hours, total = (n) => n * 100 * MB, more = {}) {
  const updates = range(hours).map((n) =>
    record("update", hour(n + 1), (n + 1) * 3600, total(n + 1), { port, ...more }),
  );
  return [record("start", MARCH, null, null, { port, ...more }), ...updates];
}

test("a subscriber with no session is sound and metered, until the source falls silent", async () => {
  const site = testSite();
  for (const port of ["busy", "gone", "never"]) sell(site, port);
  const gone = [...session("gone", 1), record("stop", hour(2), 7200, 300 * MB, { port: "gone" })];
  deliver(site, [...session("busy", 48), ...gone], HOURLY);
  const metered = (nowMs) => ["busy", "gone", "never"].map((port) => meteredNow(site, nowMs)({ device: "bng", port }));
  expect([await found(site, hour(49)), metered(hour(49))]).toEqual([[], [true, true, true]]);
  expect([await found(site, hour(52)), metered(hour(52))]).toEqual([[["silent-source", null]], [false, false, false]]);
  const { days, doubts } = await json(site, "explain", "line never", "--period", "2026-03");
  expect([days.slice(0, 3).map((day) => day.metered_percent), doubts]).toEqual([[100, 100, 0], []]);
});

test("a NAS whose sessions all fall silent is named, unless it said that it restarted", async () => {
  const site = testSite();
  for (const port of ["1", "2", "3"]) sell(site, port);
  deliver(
    site,
    [...session("busy", 9), ...["1", "2", "3"].flatMap((port) => session(port, 2, undefined, { nas: "b" }))],
    HOURLY,
  );
  expect(await found(site, hour(9))).toEqual([["silent-sessions", null]]);
  deliver(site, [record("restart", hour(3), null, null, { nas: "b" })], HOURLY);
  expect(await found(site, hour(9))).toEqual([]);
  expect(await json(site, "explain", "line 1", "--period", "2026-03")).toMatchObject({
    sessions: [{ end: "nas-restarted", down_bytes: "200000000" }],
    doubts: [{ kind: "gap" }],
  });
});

test("a BNG with no gigawords is named, and remeter adds its laps", async () => {
  const site = testSite();
  sell(site, "p1");
  deliver(
    site,
    session("p1", 20, (n) => (n * 700 * MB) % 2 ** 32, { up: 5n }),
    HOURLY,
  );
  expect(healthOf(site, Date.parse("2026-04-01T13:00:00Z")).alarms).toMatchObject([{ kind: "radius-fell" }]);
  expect((await found(site, hour(20))).flat()).toContain("wraps-at-32");
  await linemeter(
    site.folder,
    "remeter",
    "bng",
    "--from",
    "2026-03-01",
    "--wraps-at",
    "32",
    "--reason",
    "No gigawords",
  );
  expect(meteredBytes(site).down).toBe(14_000_000_000n);
  expect((await found(site, hour(20))).flat()).not.toContain("wraps-at-32");
  await linemeter(site.folder, "remeter", "bng", "--from", "2026-03-01", "--swap", "--reason", "From the other side");
  expect(meteredBytes(site)).toEqual({ down: 5n, up: 14_000_000_000n });
});

test("a speed that was entered too low is named, and correcting it counts the bytes", async () => {
  const site = testSite();
  const load = (speed) =>
    attempt(site.folder, [
      "import",
      "lines",
      site.write("l.csv", `line,isp,device,port,down,up,start\nl1,acme,bng,p1,${speed},64 kbps,2025-01-01\n`),
    ]);
  await load("64 kbps");
  deliver(site, [...session("p1", 3), record("stop", hour(4), 14_400, 400 * MB)], HOURLY);
  expect(await found(site, hour(4))).toEqual([["too-fast", "p1"]]);
  await load("10 Mbps");
  await catchUp(site);
  expect([meteredBytes(site).down, await found(site, hour(4))]).toEqual([400_000_000n, []]);
});

test("an unsold circuit is listed and kept, and a mistyped one is found and renamed", async () => {
  const site = testSite();
  sell(site, "OLT eth 1");
  deliver(site, [...session("olt eth 1", 5), ...session("p2", 5)], HOURLY);
  expect(await found(site, hour(5))).toEqual([["unread-port", "OLT eth 1"]]);
  await linemeter(site.folder, "rename", "port", "OLT eth 1", "olt eth 1", "--device", "bng", "--reason", "Mistyped");
  expect(await json(site, "unmatched", "--period", "2026-03")).toMatchObject([{ port: "p2" }]);
  const flags = ["--lines", "new.csv", "--isp", "acme", "--down", "10 Mbps", "--up", "1 Mbps", "--start", "2026-03-01"];
  expect(await json(site, "discover", "bng", ...flags)).toMatchObject([{ sold: "yes" }, { port: "p2", sold: "no" }]);
  await linemeter(site.folder, "import", "lines", "new.csv");
  const usage = await json(site, "usage", "--period", "2026-03");
  expect(usage.map((row) => row.down_used_bytes)).toEqual(["500000000", "500000000"]);
  const records = await linemeter(site.folder, "explain", "bng-p2", "--period", "2026-03", "--records");
  expect(records).toContain(
    "2026-03-01T07:00:00.000Z,bng,p2,nas-1,a,update,7200,200000000,20000000,100000000,10000000",
  );
});

test("a source that took a new id in mid-session is joined to its history", async () => {
  const site = testSite();
  sell(site, "p1");
  const records = session("p1", 10);
  deliver(site, records.slice(0, 6), HOURLY);
  deliver(site, records.slice(5), { ...HOURLY, device: "bng-2" });
  await linemeter(site.folder, "rename", "device", "bng", "bng-2", "--reason", "New id");
  await linemeter(site.folder, "rename", "device", "bng-2", "bng-3", "--reason", "New id");
  const { transfer, days } = await json(site, "explain", "line p1", "--period", "2026-03");
  expect([transfer[0].used_bytes, days[0].device, days[0].metered_percent]).toEqual(["1000000000", "bng-3", 41.6]);
});

test("a late record corrects a closed period", async () => {
  const site = testSite();
  putLine(site, "l1", { device: "bng", port: "p1" });
  const records = session("p1", 40, (n) => n * 1000 * MB);
  deliver(site, records.slice(0, -1), HOURLY);
  await linemeter(site.folder, "close", "--period", "2026-03");
  deliver(site, records.slice(-1), HOURLY);
  const { corrections } = await json(site, "explain", "l1", "--period", "2026-03");
  expect(corrections).toMatchObject([
    { kind: "overage", amount: "100.00" },
    { kind: "overage", amount: "10.00" },
  ]);
});

/** Ten days of lines that are billed by SNMP at 1 GB an hour. `shares` gives what RADIUS counts of each hour. */
function comparedSite(shares, circuit = (port) => `olt eth ${port}`, settings = {}) {
  const site = testSite(settings);
  for (const [port, share] of Object.entries(shares)) {
    sell(site, port, "olt");
    const polls = range(241).map((n) =>
      poll([reading(port, hour(n), 1 + n * 1e9, 1 + n * 1e8)], { device: "olt", ...HOURLY }),
    );
    ingestPolls(site, polls, hour(241));
    deliver(
      site,
      session(circuit(port), 240, (hours) => range(hours).reduce((sum, n) => sum + share(n) * 1e7, 0)),
      HOURLY,
    );
  }
  return site;
}

test("a line with both sources bills its device, and is named if they part or their ratio changes", async () => {
  const site = comparedSite({ steady: () => 88, half: () => 50, changed: (n) => (n < 120 ? 97 : 80) });
  const { findings, sources } = await verify(site, hour(240));
  expect(findings.map(({ kind, port }) => `${kind} ${port}`).sort()).toEqual([
    "sources-differ changed",
    "sources-differ half",
  ]);
  expect(findings.find(({ port }) => port === "changed").detail).toMatch(/0.970 times .* before 2026-03-06, and 0.800/);
  expect(sources).toMatchObject([{ device: "olt", lines: 3 }]);
  const { transfer, second_sources } = await json(site, "explain", "line steady", "--period", "2026-03");
  expect(transfer[0].used_bytes).toBe("240000000000");
  expect(second_sources).toMatchObject([
    { kind: "radius", port: "olt eth steady", down_bytes: "211200000000", ratio: 0.88 },
  ]);
  expect(await json(site, "unmatched", "--period", "2026-03")).toEqual([]);
});

test("a device whose lines all part is named once, under the form of id that the settings give", async () => {
  const half = () => 50;
  const compare = [{ device: "olt", circuit: "ELM/{port}:35" }];
  const site = comparedSite({ 1: half, 2: half, 3: half }, (port) => `ELM/${port}:35`, { compare });
  expect(await found(site, hour(240))).toEqual([["sources-differ", null]]);
});

test("status names a source's silence and wrong secrets, until its agent no longer has it", async () => {
  const [site, nowMs] = [testSite(), Date.now()];
  const send = async (polls, more = {}) => {
    const batches = await Promise.all(polls.map((each) => batchOf(each)));
    const sender = { name: "east", tokenId: null, address: null, devices: null };
    return receive(site, sender, { report: report({ clockMs: nowMs, ...more }), batches }, nowMs);
  };
  const concerns = () =>
    healthOf(site, nowMs)
      .concerns.filter(({ subject }) => subject === "bng")
      .map(({ kind }) => kind);
  const troubles = { signature: { count: 3, lastMs: nowMs, latest: "from 127.0.0.1" } };
  await send([accounting([record("start", nowMs - 3_600_000)], { troubles })]);
  expect(concerns()).toEqual(["radius-silent", "radius-signature"]);
  const { refused } = await send([
    poll([reading("p1", nowMs, 5)], { device: "bng" }),
    accounting([record("other", nowMs)]),
  ]);
  expect(refused).toEqual([{ batch: 0, cause: expect.stringMatching(/both a polled device and a RADIUS source/) }]);
  expect(concerns()).toEqual(["radius-signature"]);
  await send([], { devices: [] });
  expect(concerns()).toEqual([]);
});
