import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import { describe, expect, onTestFinished, test } from "vitest";
import { findLine } from "../../../../collector/ledger/inventory.ts";
import { findPort } from "../../../../collector/ledger/ports.ts";
import { portReadings } from "../../../../collector/ledger/readings.ts";
import { seriesCursor } from "../../../../collector/ledger/series-cursor.ts";
import { lineUsage } from "../../../../collector/ledger/usage.ts";
import { ingestPolls } from "../../../../collector/readings/ingest.ts";
import { checkInflux } from "../../../../collector/readings/series/check.ts";
import { feedSeries } from "../../../../collector/readings/series/feed.ts";
import { resendSeries, seriesLag } from "../../../../collector/readings/series/lag.ts";
import { applyRetention, archiveReadings } from "../../../../collector/readings/upkeep.ts";
import { influxd } from "../../../support/influxd.ts";
import { missing } from "../../../support/processes.ts";
import { scratch } from "../../../support/scratch.ts";
import { drain, follow, influxConcerns, log, MARCH, NOW, START, traffic } from "../../../support/series.ts";
import { poll, putLine, reading, testSite } from "../../../support/site.ts";

const total = async (server) => (await server.query("SELECT sum(down_bytes) FROM port"))[0]?.sum;

describe.skipIf(missing("influxd"))("with a real influxd", () => {
  test("every byte arrives once, through an outage, archiving and a resend", async () => {
    const server = await (await influxd()).start();
    const site = testSite({ influx: { url: server.url } });
    putLine(site, "a");
    traffic(site, ["a", "unsold"], 0, 30);
    await drain(site);
    await server.kill();
    traffic(site, ["a", "unsold"], 30, 130);
    await expect(drain(site)).rejects.toThrow(/InfluxDB at http.*ECONNREFUSED.*Check that the server runs/);
    await archiveReadings(site, NOW);
    traffic(site, ["a", "unsold"], 130, 140);
    expect(seriesLag(site, NOW + 5000).lagMs).toBe(5000);

    await server.start();
    await drain(site);
    expect(seriesLag(site, NOW + 5000).lagMs).toBe(0);
    expect(await server.query("SELECT sum(down_bytes), max(status) FROM port GROUP BY *")).toMatchObject([
      { device: "dslam-1", port: "unsold", line: "", isp: "", sum: 139_000, max: 1 },
      { device: "dslam-1", port: "a", line: "a", isp: "acme", sum: 139_000, max: 1 },
    ]);
    resendSeries(site.ledger, { actor: "test", nowMs: NOW });
    await drain(site);
    expect(await total(server)).toBe(278_000);
  });

  test("a take-back is a negative point, so that the sum is still the ledger's", async () => {
    const server = await (await influxd()).start();
    const site = testSite({ influx: { url: server.url } });
    putLine(site, "a");
    const readings = [1000, 9_000_000, 4000].map((value, n) => reading("a", START + n * 300_000, value));
    ingestPolls(site, [poll(readings)], NOW);
    await drain(site);
    expect([await total(server), lineUsage(site.ledger, findLine(site.ledger, "a"), MARCH).down]).toEqual([
      3000,
      3000n,
    ]);
  });

  test("an HTTPS server's 400 to a plain request skips nothing, and is shown", async () => {
    const folder = scratch();
    const [key, cert] = [folder.path("key.pem"), folder.path("cert.pem")];
    const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=127.0.0.1".split(" ");
    execFileSync("openssl", [...request, "-keyout", key, "-out", cert], { stdio: "ignore" });
    const http = `https-enabled = true\nhttps-certificate = "${cert}"\nhttps-private-key = "${key}"`;
    const site = testSite({ influx: { url: (await (await influxd({ http })).start()).url } });
    traffic(site, ["a"], 0, 5);
    await expect(drain(site)).rejects.toThrow(/HTTP request to an HTTPS server/);
    expect(seriesLag(site, NOW + 5000)).toMatchObject({ lagMs: 5000, refused: null });
    expect(influxConcerns(site)).toMatchObject([{ kind: "influx-behind", cause: expect.stringMatching(/HTTPS/) }]);
  });

  test("points older than the server keeps raise no alarm, and cause no refill", async () => {
    const server = await (await influxd()).start();
    await server.query("CREATE DATABASE linemeter WITH DURATION 1d");
    const site = testSite({ influx: { url: server.url } });
    const nowMs = Date.now();
    traffic(site, ["a"], 0, 30, { startMs: nowMs - 29.5 * 3_600_000, everyMs: 3_600_000, nowMs });
    await follow(site);
    await follow(site);
    expect([await total(server), influxConcerns(site, nowMs), seriesCursor(site.ledger).round]).toEqual([
      24_000,
      [],
      0,
    ]);
  });

  test("an IPv6 address is reached", async () => {
    const server = await (await influxd({ host: "[::1]" })).start();
    const site = testSite({ influx: { url: server.url } });
    traffic(site, ["a"], 0, 3);
    await drain(site);
    expect(await total(server)).toBe(2000);
  });

  test("a partial write raises an alarm and does not block the queue", async () => {
    const server = await (await influxd({ data: "max-series-per-database = 1" })).start();
    const site = testSite({ influx: { url: server.url } });
    traffic(site, ["a"], 0, 1);
    await drain(site);
    traffic(site, ["a", "b"], 1, 3);
    await drain(site);
    expect(seriesLag(site, NOW)).toMatchObject({
      lagMs: 0,
      refused: { writes: 1, cause: expect.stringMatching(/max-series/) },
    });
    const before = (await total(server)) ?? 0;
    traffic(site, ["a"], 3, 4);
    await drain(site);
    expect(await total(server)).toBe(before + 1000);
  });

  test("retention keeps what InfluxDB has yet to receive, and never touches usage", async () => {
    const server = await (await influxd()).start();
    const site = testSite({ influx: { url: server.url } });
    const later = NOW + 200 * 86_400_000;
    const kept = () =>
      portReadings(site.ledger, findPort(site.ledger, { device: "dslam-1", port: "a" }), 0, later).length;
    putLine(site, "a");
    traffic(site, ["a"], 0, 70);
    await archiveReadings(site, NOW);
    await applyRetention(site, later);
    expect(kept()).toBe(70);
    await drain(site);
    await applyRetention(site, NOW);
    expect(kept()).toBe(70);
    await applyRetention(site, later);
    expect(kept()).toBe(0);
    expect(lineUsage(site.ledger, findLine(site.ledger, "a"), MARCH).down).toBe(69_000n);
  });

  test("check passes with the right password, and names a wrong one without showing it", async () => {
    const server = await (await influxd({ http: "auth-enabled = true" })).start();
    await server.query("CREATE USER meter WITH PASSWORD 'right' WITH ALL PRIVILEGES");
    const check = (password) => checkInflux(testSite({ influx: { url: server.url, username: "meter", password } }));
    expect(await check("right")).toEqual([]);
    await expect(check("hunter2")).rejects.toThrow(/^(?!.*hunter2).*401.*influx.password/s);
  });
});

test("a write that hangs is given up when the collector stops, and stays unsent", async () => {
  const stopping = new AbortController();
  const server = createServer(() => stopping.abort()).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => server.close().closeAllConnections());
  const site = testSite({ influx: { url: `http://127.0.0.1:${server.address().port}` } });
  traffic(site, ["a"], 0, 2);
  expect(await feedSeries(site, site.settings.influx, log, stopping.signal)).toBe(false);
  expect(seriesLag(site, NOW + 1).lagMs).toBe(1);
});
