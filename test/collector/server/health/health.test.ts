import { describe, expect, test } from "vitest";
import { statusText } from "../../../../cli/status-text.ts";
import { revokeTokens } from "../../../../collector/server/access/tokens.ts";
import { diskConcerns } from "../../../../collector/server/health/concerns.ts";
import { healthOf } from "../../../../collector/server/health/health.ts";
import { clearAlarms, forgetAgent } from "../../../../collector/server/health/upkeep.ts";
import { receive } from "../../../../collector/server/intake/receive.ts";
import { batchOf, newToken, report, testClient, testCollector } from "../../../support/delivery.ts";
import { poll, reading, testSite } from "../../../support/site.ts";

const startMs = Date.parse("2026-03-10T12:00:00Z");
const at = (minutes) => startMs + minutes * 60_000;
const author = { actor: "pat", nowMs: at(1) };
const good = (minutes, device = "dslam-1", octets = 1000 + minutes) =>
  poll([reading("dsl 1", at(minutes), octets)], { device });
const failed = (minutes, device = "dslam-1") =>
  poll([], { device, startedMs: at(minutes), outcome: "failed", error: "no reply" });

async function deliver(site, name, minutes, polls, spool = {}, more = {}) {
  const batches = polls.length > 0 ? [await batchOf(...polls)] : [];
  const delivery = { report: report({ agent: name, clockMs: at(minutes), ...more }, spool), batches };
  receive(site, { name, tokenId: null, address: null, devices: null }, delivery, at(minutes));
}

/** The site's concerns, except those of a new site and the one that depends on this machine's free disk space. */
const concerns = (site, minutes) =>
  healthOf(site, at(minutes))
    .concerns.filter(({ kind }) => !["disk-low", "nothing-polled", "no-recent-backup"].includes(kind))
    .map(({ severity, kind, subject }) => `${severity} ${kind} ${subject}`);

describe("health", () => {
  test("a device is unreachable at its second failure in a row, and ok again at its next answer", async () => {
    const site = testSite();
    await deliver(site, "east", 5, [good(0), failed(5), failed(5)]);
    expect(concerns(site, 5)).toEqual([]);
    await deliver(site, "east", 10, [failed(10)]);
    expect(concerns(site, 10)).toEqual(["fault device-unreachable dslam-1"]);
    expect(healthOf(site, at(10))).toMatchObject({
      healthy: false,
      devices: [{ polls: 3, failures: 2, ports: 1, answeredMs: at(0), error: "no reply" }],
    });
    await deliver(site, "east", 15, [good(15)]);
    expect(concerns(site, 15)).toEqual([]);
  });

  test("a few ports read between polls do not change a device's count of ports, but a lasting drop does", async () => {
    const site = testSite();
    const whole = poll(["dsl 1", "dsl 2"].map((port) => reading(port, at(0), 1)));
    await deliver(site, "east", 1, [whole, good(1)]);
    expect(healthOf(site, at(1)).devices[0].ports).toBe(2);
    await deliver(site, "east", 10, [good(5), good(10)]);
    expect(healthOf(site, at(10)).devices[0].ports).toBe(1);
  });

  test("a device that a second agent reads is not unreachable", async () => {
    const site = testSite();
    await deliver(site, "east", 5, [failed(0), failed(5)]);
    await deliver(site, "west", 5, [good(5)]);
    expect(concerns(site, 5)).toEqual([]);
  });

  test("a silent agent is one concern, not one for each device, until it is forgotten", async () => {
    const site = testSite();
    await deliver(site, "east", 0, [good(0, "a"), good(0, "b")]);
    expect([concerns(site, 1), concerns(site, 60)]).toEqual([[], ["fault agent-silent east"]]);
    forgetAgent(site, author, "east");
    expect(healthOf(site, at(60))).toMatchObject({ agents: [], devices: [] });
  });

  test("a device that a live agent stops polling is stale, unless it was taken out of the agent's settings", async () => {
    const site = testSite();
    await deliver(site, "east", 0, [good(0, "a"), good(0, "b")]);
    await deliver(site, "east", 30, [good(30, "a")]);
    expect(concerns(site, 30)).toEqual(["fault device-stale b"]);
    await deliver(site, "east", 31, [], {}, { devices: ["a"] });
    expect(concerns(site, 31)).toEqual([]);
  });

  test("an agent's report shows its concerns, faults first", async () => {
    const site = testSite();
    const spool = { batches: 9, bytes: 6e8, oldestMs: at(-60), setAside: 1, thinned: 5, fault: "ENOSPC" };
    await deliver(site, "east", 0, [], spool, { clockMs: at(1) });
    const warnings = ["clock-drifting", "spool-filling", "agent-behind", "batches-set-aside", "spool-thinned"];
    expect(concerns(site, 0)).toEqual(["fault spool-unwritable east", ...warnings.map((it) => `warning ${it} east`)]);
  });

  test("a clock that agent and collector share, once set back, raises an alarm", async () => {
    const site = testSite();
    await deliver(site, "local", 600, [good(600)]);
    await deliver(site, "local", 5, [good(5)]);
    expect(concerns(site, 5)).toEqual(["fault clock-set-back collector"]);
  });

  test("an alarm lasts a day, or until it is cleared, and a repeated report does not raise it again", async () => {
    const site = testSite();
    await deliver(site, "east", 0, [], { thinned: 5 });
    expect([1439, 1441].map((minutes) => healthOf(site, at(minutes)).alarms.length)).toEqual([1, 0]);
    expect(clearAlarms(site, author)).toBe(1);
    await deliver(site, "east", 2, [], { thinned: 5 });
    expect(concerns(site, 2)).toEqual([]);
  });

  test("an agent's token that was never used is a warning, until it is revoked", () => {
    const site = testSite();
    newToken(site, "east");
    expect(concerns(site, 0)).toEqual(["warning agent-unheard east"]);
    revokeTokens(site, author, "east");
    expect(concerns(site, 0)).toEqual([]);
  });

  test("InfluxDB's lag and refused steps are shown", async () => {
    const site = testSite({ influx: { url: "http://127.0.0.1:8086" } });
    await deliver(site, "east", 5, [good(0), good(5, "dslam-1", 10n ** 15n)]);
    await deliver(site, "east", 20, []);
    expect(concerns(site, 20)).toEqual(["warning influx-behind influx"]);
    expect(healthOf(site, at(20))).toMatchObject({ series: { lagMs: 15 * 60_000 }, refusedSteps: 1 });
  });

  test("a disk is a warning when low and a fault when nearly full", () => {
    const severity = (freeBytes, ledgerBytes) => diskConcerns({ freeBytes, ledgerBytes })[0]?.severity;
    const judged = [severity(5e9, 1e9), severity(5e9, 1e11), severity(1e9, 0), severity(1e8, 0)];
    expect(judged).toEqual([undefined, "warning", "warning", "fault"]);
  });

  test("a thousand dead devices with odd names still make one screen of plain text", async () => {
    const site = testSite();
    const names = Array.from({ length: 1000 }, (_, number) => `d${number}\n\u001b[2J`);
    await deliver(site, "east", 5, [...names.map((name) => failed(0, name)), ...names.map((name) => failed(5, name))]);
    const screen = statusText(healthOf(site, at(5)));
    expect(screen).toMatch(/^Metering is NOT healthy.*more concerns.*1,000 unreachable/s);
    expect(screen.split("\n").length).toBeLessThanOrEqual(25);
    expect(screen).not.toContain("\u001b");
  });
});

test("/metrics is open to this machine, and to others only with a staff token", async () => {
  const { site, url } = await testCollector();
  const odd = poll([reading("dsl 1", Date.now(), 1)], { device: 'a"b\nc', durationMs: 250 });
  await testClient(url, newToken(site)).deliver({ report: report({}, { readings: 7 }), batches: [await batchOf(odd)] });
  const text = await (await fetch(`${url}/metrics`)).text();
  expect(text).toContain('linemeter_device_poll_duration_seconds{agent="east",device="a\\"b\\nc"} 0.25\n');
  expect(text).toContain('linemeter_spool_readings{agent="east"} 7\n');
  expect(text).toContain("# TYPE linemeter_refused_steps_total counter\nlinemeter_refused_steps_total 0\n");

  const viaProxy = async (token) => {
    const headers = { "x-forwarded-for": "192.0.2.1", authorization: `Bearer ${token}` };
    return (await fetch(`${url}/metrics`, { headers })).status;
  };
  const [isp, noc] = [newToken(site, "a", { role: "isp", isp: "acme" }), newToken(site, "n", { role: "noc" })];
  expect([await viaProxy("none"), await viaProxy(isp), await viaProxy(noc)]).toEqual([401, 403, 200]);
});
