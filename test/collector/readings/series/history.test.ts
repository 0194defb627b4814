import { describe, expect, test } from "vitest";
import { findLine } from "../../../../collector/ledger/inventory.ts";
import { lineHistory } from "../../../../collector/readings/series/history.ts";
import { throughput } from "../../../../collector/readings/series/throughput.ts";
import { applyRetention, archiveReadings } from "../../../../collector/readings/upkeep.ts";
import { DAY_MS } from "../../../../common/units.ts";
import { influxd } from "../../../support/influxd.ts";
import { missing } from "../../../support/processes.ts";
import { drain, MARCH, NOW, traffic } from "../../../support/series.ts";
import { putLine, testSite } from "../../../support/site.ts";

const midnight = (day) => Date.parse(`2026-03-${day}T04:00:00Z`);
const POLLS = { startMs: midnight(10) + 70_000 };
const graph = (site, id = "a", days = MARCH) => lineHistory(site, findLine(site.ledger, id), days);
const deleteDay = (server, day) =>
  server.query(`DELETE FROM port WHERE time >= ${midnight(day)}ms AND time < ${midnight(day + 1)}ms`);

async function prune(site) {
  await archiveReadings(site, NOW + 2 * DAY_MS);
  if (site.settings.influx) await drain(site);
  await applyRetention(site, NOW + 200 * DAY_MS);
}

async function siteWithFourDays(server, ports = ["a"]) {
  const site = testSite(server && { influx: { url: server.url } });
  for (const port of ports) putLine(site, port);
  traffic(site, ports, 0, 4 * 288, POLLS);
  if (server) await drain(site);
  return site;
}

test("without InfluxDB, a graph names the time that has been pruned, and gives no percentile", async () => {
  const site = await siteWithFourDays();
  await prune(site);
  traffic(site, ["a"], 4 * 288, 5 * 288, POLLS);
  expect(await graph(site)).toMatchObject({
    missing: [{ fromMs: midnight(10), toMs: midnight(14) - 230_000 + 1 }],
    steps: { length: 288 },
    down95thBps: null,
  });
  expect(await graph(site, "a", { first: "2026-03-14", last: "2026-03-31" })).toMatchObject({
    missing: [],
    down95thBps: 27,
  });
});

test("bonded ports give no step while one of them is missing", () => {
  const run = (...times) => times.map((n) => ({ timeMs: n * 300_000, downBytes: 37_500, upBytes: 0 }));
  const { steps } = throughput([run(0, 1, 2), run(1, 2)], [{ fromMs: 0, toMs: 300_000 }]);
  expect(steps).toMatchObject([{ timeMs: 300_000, downBps: 2000 }]);
});

describe.skipIf(missing("influxd"))("with a real influxd", () => {
  test("pruned time comes from InfluxDB, whatever the port's name, and joins what the ledger holds", async () => {
    const server = await (await influxd()).start();
    const ports = ["a b,c=d", "line\nbreak", "slash\\", "' OR 1=1 --", '"é"'];
    const [site, unpruned] = [await siteWithFourDays(server, ports), await siteWithFourDays(undefined, ports)];
    await prune(site);
    for (const each of [site, unpruned]) traffic(each, ports, 4 * 288, 4 * 288 + 9, POLLS);
    for (const days of [MARCH, { first: "2026-03-11", last: "2026-03-12" }]) {
      for (const id of ports) {
        const whole = await graph(unpruned, id, days);
        expect(whole).toMatchObject({ source: "ledger", missing: [], down95thBps: 27 });
        expect(await graph(site, id, days)).toEqual({ ...whole, source: "influx" });
      }
    }
  });

  test("a day that InfluxDB lacks or has twice comes from the ledger while it can, and is then named", async () => {
    const server = await (await influxd()).start();
    const site = await siteWithFourDays(server);
    const whole = await graph(site);
    await deleteDay(server, 11);
    expect(await graph(site)).toEqual(whole);

    await prune(site);
    const twice = `port,device=dslam-1,port=a down_bytes=5000i,up_bytes=0i ${midnight(13) + 900_000}`;
    await fetch(`${server.url}/write?db=linemeter&precision=ms`, { method: "POST", body: twice });
    const part = await graph(site);
    expect(part).toMatchObject({
      source: "influx",
      missing: [{ fromMs: midnight(11), toMs: midnight(12) }, { fromMs: midnight(13) }],
      steps: { length: 2 * 288 },
      down95thBps: null,
    });
    expect(new Set(part.steps.map((step) => step.downBps))).toEqual(new Set([27]));
    await server.kill();
    expect(await graph(site)).toMatchObject({ steps: [], missing: [{ fromMs: midnight(10) }] });
  });

  test("an answer that max-row-limit cut short is not drawn", async () => {
    const site = await siteWithFourDays(await (await influxd({ http: "max-row-limit = 1000" })).start());
    await prune(site);
    expect(await graph(site)).toMatchObject({ steps: [], missing: [{ fromMs: midnight(10) }], down95thBps: null });
  });
});
