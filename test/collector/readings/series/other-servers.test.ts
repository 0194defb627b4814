import { describe, expect, test } from "vitest";
import { findLine } from "../../../../collector/ledger/inventory.ts";
import { checkInflux } from "../../../../collector/readings/series/check.ts";
import { lineHistory } from "../../../../collector/readings/series/history.ts";
import { seriesLag } from "../../../../collector/readings/series/lag.ts";
import { applyRetention, archiveReadings } from "../../../../collector/readings/upkeep.ts";
import { DAY_MS, MINUTE_MS } from "../../../../common/units.ts";
import { eventually, freePort, linemeter, missing, start } from "../../../support/processes.ts";
import { drain, follow, influxConcerns, MARCH, mockServer, NOW, traffic } from "../../../support/series.ts";
import { putLine, testSite } from "../../../support/site.ts";

const rename = (site) => linemeter(site.folder, "rename", "port", "dslam-1/a", "b", "--reason", "New card");

/** Follows the source of InfluxDB 3 Core 3.10: a write is all or nothing, and there is no DELETE. */
async function influx3({ maxBytes = 10 * 2 ** 20, tooLarge = 413 } = {}) {
  const server = { lines: new Set(), writes: 0, isFull: false };
  const url = await mockServer((path, body) => {
    if (path === "/metrics") return [404, ""];
    if (path === "/query") {
      const error = body.includes("DELETE") ? "This feature is not implemented: DELETE" : undefined;
      return [200, { results: [{ statement_id: 0, error }] }];
    }
    if (body === "") return [400, "incoming write was empty"];
    if (body.length > maxBytes) return [tooLarge, ""];
    if (server.isFull) return [422, { error: "Adding a new database would exceed limit of 5 databases" }];
    if (body.includes("port=bad")) return [400, { error: "line protocol parsing error" }];
    for (const line of body.trimEnd().split("\n")) server.lines.add(line);
    server.writes++;
    return [204, ""];
  });
  return [server, testSite({ influx: { url } })];
}

describe("with a stand-in for InfluxDB 3", () => {
  test("check passes, though an empty write is refused", async () => {
    expect(await checkInflux((await influx3())[1])).toEqual([]);
  });

  test("a write that is refused whole is kept, shown and tried again", async () => {
    const [server, site] = await influx3();
    server.isFull = true;
    traffic(site, ["a"], 0, 5);
    await expect(drain(site)).rejects.toThrow(/limit of 5 databases/);
    expect(influxConcerns(site)).toMatchObject([
      { kind: "influx-behind", cause: expect.stringMatching(/5 databases/) },
    ]);
    server.isFull = false;
    await drain(site);
    expect([server.lines.size, influxConcerns(site)]).toEqual([5, []]);
  });

  test("only the points that it cannot parse are set aside", async () => {
    const [server, site] = await influx3();
    traffic(site, ["a", "bad", "c", "d", "e"], 0, 3);
    await drain(site);
    expect(server.lines.size).toBe(12);
    expect(influxConcerns(site)).toMatchObject([{ kind: "influx-refused", cause: expect.stringMatching(/parsing/) }]);
  });

  test("a backlog goes in large writes, which are halved if they are too much for the server", async () => {
    const ports = Array.from({ length: 1000 }, (_, n) => `p${n}`);
    for (const [limit, writes] of [
      [undefined, 1],
      [{ maxBytes: 2 ** 20 }, 2],
      [{ maxBytes: 2 ** 20, tooLarge: 500 }, 2],
    ]) {
      const [server, site] = await influx3(limit);
      traffic(site, ports, 0, 15);
      await drain(site);
      expect([server.lines.size, server.writes]).toEqual([15_000, writes]);
    }
  });

  test("points that it cannot delete are not sent twice, and a new database is advised", async () => {
    const [server, site] = await influx3();
    traffic(site, ["a"], 0, 5);
    await follow(site);
    await rename(site);
    traffic(site, ["b"], 5, 6);
    await follow(site);
    expect([...server.lines].map((line) => line.includes("port=b"))).toEqual([...Array(5).fill(false), true]);
    expect(influxConcerns(site)).toMatchObject([
      { kind: "influx-outdated", remedy: expect.stringMatching(/new influx.database/) },
    ]);
  });
});

test.each([
  [400, "partial write: points beyond retention policy dropped=2"],
  [400, "partial write: dropped 2 points outside retention policy of duration 24h0m0s"],
  [422, "failure writing points to database: partial write: dropped 2 points outside retention policy"],
])("%i %s is no fault", async (status, error) => {
  const site = testSite({ influx: { url: await mockServer(() => [status, { error }]) } });
  traffic(site, ["a"], 0, 2);
  await drain(site);
  expect(seriesLag(site, NOW + 1)).toMatchObject({ lagMs: 0, refused: null });
});

test("a failure within the server points to its own log, and loses no write or deletion", async () => {
  let status = 204;
  const site = testSite({ influx: { url: await mockServer(() => [status, ""]) } });
  traffic(site, ["a"], 0, 2);
  await drain(site);
  status = 500;
  await expect(checkInflux(site)).rejects.toThrow(/Internal Server Error.*the server's own log/);
  await rename(site);
  await expect(drain(site)).rejects.toThrow(/own log/);
  expect(seriesLag(site, Date.now() + 1).lagMs).toBeGreaterThan(0);
});

test("after a restart of VictoriaMetrics, only the writes of its last two minutes are sent again", async () => {
  let [minute, startedMinute, points] = [0, -60, 0];
  const url = await mockServer((path, body) => {
    if (path === "/metrics") return [200, `vm_app_uptime_seconds ${(minute - startedMinute) * 60}\n`];
    if (path === "/query") return [200, { results: [{ series: [{ columns: ["name"], values: [["_internal"]] }] }] }];
    points += body.split("\n").length - 1;
    return [204, ""];
  });
  const [site, beganMs] = [testSite({ influx: { url } }), Date.now()];
  for (; minute < 20; minute++) {
    if (minute === 10) startedMinute = minute;
    traffic(site, ["a"], minute, minute + 1);
    await follow(site, beganMs + minute * MINUTE_MS);
  }
  expect(points).toBe(22);
});

describe.skipIf(missing("victoria-metrics"))("with a real VictoriaMetrics", () => {
  async function victoriaMetrics(...flags) {
    const address = `127.0.0.1:${await freePort()}`;
    const url = `http://${address}`;
    const site = testSite({ influx: { url } });
    const server = {
      async start() {
        server.process = start("victoria-metrics", [
          `-httpListenAddr=${address}`,
          `-storageDataPath=${site.path("vm")}`,
          ...flags,
        ]);
        await eventually(() => fetch(`${url}/health`));
      },
      /** Waits until its one series has these tags and this sum. */
      holds: (line, sum) =>
        eventually(async () => {
          await fetch(`${url}/internal/force_flush`);
          const { metric, values } = await (await fetch(`${url}/api/v1/export?match=port_down_bytes`)).json();
          expect([metric.line, values.reduce((a, b) => a + b)]).toEqual([line, sum]);
        }, 15_000),
    };
    await server.start();
    return [server, site];
  }

  test("what a crash takes from its memory is sent again", async () => {
    const [server, site] = await victoriaMetrics("-retentionPeriod=100y", "-dedup.minScrapeInterval=1ms");
    putLine(site, "a");
    traffic(site, ["a"], 0, 20);
    await drain(site);
    await server.process.stop();
    await server.start();
    await follow(site);
    await server.holds("a", 19_000);
  });

  test("check names the settings that lose points, and a graph does without it", async () => {
    const [, site] = await victoriaMetrics();
    const remedies = (await checkInflux(site)).map(({ remedy }) => remedy).join();
    expect(remedies).toMatch(/graphs: ledger.*-dedup.minScrapeInterval.*-retentionPeriod/);
    putLine(site, "a");
    traffic(site, ["a"], 0, 70);
    await archiveReadings(site, NOW);
    await drain(site);
    await applyRetention(site, NOW + 200 * DAY_MS);
    const graph = await lineHistory(site, findLine(site.ledger, "a"), MARCH);
    expect(graph).toMatchObject({ source: "ledger", missing: { length: 1 } });
  });

  test("its answer to a DELETE is not taken for a deletion", async () => {
    const [server, site] = await victoriaMetrics("-retentionPeriod=100y", "-dedup.minScrapeInterval=1ms");
    traffic(site, ["a"], 0, 5);
    await drain(site);
    await rename(site);
    await drain(site);
    expect(influxConcerns(site)).toMatchObject([{ kind: "influx-outdated" }]);
    await server.holds(undefined, 4000);
  });
});
