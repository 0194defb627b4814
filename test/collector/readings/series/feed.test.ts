import { once } from "node:events";
import { createServer } from "node:http";
import { describe, expect, onTestFinished, test } from "vitest";
import { findLine } from "../../../../collector/ledger/inventory.ts";
import { findPort } from "../../../../collector/ledger/ports.ts";
import { portReadings } from "../../../../collector/ledger/readings.ts";
import { lineUsage } from "../../../../collector/ledger/usage.ts";
import { ingestPolls } from "../../../../collector/readings/ingest.ts";
import { checkInflux } from "../../../../collector/readings/series/check.ts";
import { feedSeries } from "../../../../collector/readings/series/feed.ts";
import { lineHistory } from "../../../../collector/readings/series/history.ts";
import { resendSeries, seriesLag } from "../../../../collector/readings/series/lag.ts";
import { applyRetention, archiveReadings } from "../../../../collector/readings/upkeep.ts";
import { createLog } from "../../../../common/log.ts";
import { influxd } from "../../../support/influxd.ts";
import { eventually, freePort, missing, start } from "../../../support/processes.ts";
import { poll, putLine, reading, testSite } from "../../../support/site.ts";

const START = Date.parse("2026-03-10T12:00:00Z");
const NOW = Date.parse("2026-04-20T00:00:00Z");
const MARCH = { first: "2026-03-01", last: "2026-03-31" };
const log = createLog("silent");

/** Ingests polls numbered `from` up to `to`. In each, every port gains 1,000 bytes down and 10 up. */
function traffic(site, ports, from, to) {
  for (let n = from; n < to; n++) {
    const more = { status: "up", downSyncBps: 24_000_000, upSyncBps: 1_000_000 };
    ingestPolls(
      site,
      [poll(ports.map((port) => reading(port, START + n * 300_000, 5 + n * 1000, 5 + n * 10, more)))],
      NOW,
    );
  }
}

async function drain(site) {
  while (await feedSeries(site, site.settings.influx, log));
}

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

  test("awkward names stay one tag each, and graphs from both sources agree", async () => {
    const server = await (await influxd()).start();
    const site = testSite({ influx: { url: server.url } });
    const ports = ["a b,c=d", "line\nbreak", "slash\\", "' OR 1=1 --", '"é"'];
    for (const port of ports) putLine(site, port);
    traffic(site, ports, 0, 4);
    await drain(site);
    const graphs = () => Promise.all(ports.map((id) => lineHistory(site, findLine(site.ledger, id), MARCH, NOW)));
    const fromInflux = await graphs();
    expect(await total(server)).toBe(15_000);
    expect(fromInflux).toMatchObject(ports.map(() => ({ source: "influx", down95thBps: 27, steps: { length: 3 } })));
    await server.kill();
    expect(await graphs()).toEqual(fromInflux.map((graph) => ({ ...graph, source: "ledger" })));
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

test.skipIf(missing("victoria-metrics"))("a real VictoriaMetrics takes every byte", async () => {
  const url = `http://127.0.0.1:${await freePort()}`;
  const site = testSite({ influx: { url, graphs: "ledger" } });
  const flags = [`-httpListenAddr=${url.slice(7)}`, `-storageDataPath=${site.path("vm")}`, "-retentionPeriod=100y"];
  start("victoria-metrics", [...flags, "-dedup.minScrapeInterval=1ms"]);
  putLine(site, "a");
  traffic(site, ["a"], 0, 20);
  await eventually(() => checkInflux(site));
  await drain(site);
  resendSeries(site.ledger, { actor: "test", nowMs: NOW });
  await drain(site);
  await eventually(async () => {
    await fetch(`${url}/internal/force_flush`);
    const { metric, values } = await (await fetch(`${url}/api/v1/export?match=port_down_bytes`)).json();
    expect([metric.line, values.reduce((sum, value) => sum + value)]).toEqual(["a", 19_000]);
  });
  expect((await lineHistory(site, findLine(site.ledger, "a"), MARCH, NOW)).source).toBe("ledger");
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
