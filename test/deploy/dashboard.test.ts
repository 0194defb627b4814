import { describe, expect, test } from "vitest";
import { ingestPolls } from "../../collector/readings/ingest.ts";
import { feedSeries } from "../../collector/readings/series/feed.ts";
import { createLog } from "../../common/log.ts";
import { influxd } from "../support/influxd.ts";
import { missing } from "../support/processes.ts";
import { poll, putLine, reading, testSite } from "../support/site.ts";
import { dashboard, filledIn, panels } from "./grafana.ts";

const START = Date.parse("2026-03-10T12:00:00Z");
const POLL_MS = 300_000;
const POLLS = 24;
const HOUR = { fromMs: START + 12 * POLL_MS, toMs: START + POLLS * POLL_MS - 1 };
/** At 1 kbps, one poll adds this many bytes. */
const KBPS = 37_500;
const ODD = "o'hara (1/2).+";

/** Each port's steady downstream rate in kbps; upstream is a tenth of it. */
const PORTS = [
  { device: "dslam-1", port: ODD, isp: "acme", kbps: 100 },
  { device: "dslam-1", port: "fell", isp: "acme", kbps: 20, downAt: [22, 23] },
  { device: "dslam-1", port: "uplink", kbps: 500 },
  { device: "dslam-1", port: "idle", kbps: 0 },
  { device: "olt-1", port: "came-back", isp: "rival", kbps: 300, downAt: [14] },
];

async function fedByTheProduct() {
  const server = await (await influxd()).start();
  const isps = ["acme", "rival"].map((id) => ({ id, tariff: "randolph-2020" }));
  const site = testSite({ isps, influx: { url: server.url } });
  for (const { device, port, isp } of PORTS) if (isp) putLine(site, port, { device, isp });
  for (let n = 0; n < POLLS; n++) {
    const timeMs = START + n * POLL_MS + 7000;
    const read = ({ port, kbps, downAt = [] }) =>
      reading(port, timeMs, 5 + n * kbps * KBPS, 5 + (n * kbps * KBPS) / 10, {
        status: downAt.includes(n) ? "down" : "up",
        downSyncBps: n === 13 ? 8e6 : 12e6,
        upSyncBps: 1e6,
      });
    const polls = ["dslam-1", "olt-1"].map((device) =>
      poll(PORTS.filter((port) => port.device === device).map(read), { device }),
    );
    ingestPolls(site, polls, timeMs);
  }
  while (await feedSeries(site, site.settings.influx, createLog("silent")));
  return server;
}

/** Every panel's rows by its title, without their times. */
async function shown(server, view) {
  const byTitle = {};
  for (const { title, targets } of panels) {
    const rows = await Promise.all(targets.map(({ query }) => server.query(filledIn(query, view))));
    byTitle[title] = rows.flat().map(({ time: _, ...row }) => row);
  }
  return byTitle;
}

const twice = (row) => [row, row];
const inAnHour = (kbps) => 12 * kbps * KBPS;

describe.skipIf(missing("influxd"))("the Grafana dashboard, on a real influxd that linemeter fed", () => {
  test("every panel shows the true figures, and the variables list and narrow them", async () => {
    const server = await fedByTheProduct();
    const view = { ...HOUR, stepMs: 6 * POLL_MS, chosen: { line: ODD } };
    expect(await shown(server, view)).toEqual({
      Downstream: [{ sum: inAnHour(420) }],
      Upstream: [{ sum: inAnHour(42) }],
      "Lines read": [{ count: 3 }],
      "Lines not up": [{ count: 1 }],
      "Downstream by ISP": [...twice({ isp: "acme", sum: 120_000 }), ...twice({ isp: "rival", sum: 300_000 })],
      "Upstream by ISP": [...twice({ isp: "acme", sum: 12_000 }), ...twice({ isp: "rival", sum: 30_000 })],
      "Top lines, downstream": [
        { line: "came-back", isp: "rival", bytes: inAnHour(300) },
        { line: ODD, isp: "acme", bytes: inAnHour(100) },
        { line: "fell", isp: "acme", bytes: inAnHour(20) },
      ],
      "Top lines, upstream": [
        { line: "came-back", isp: "rival", bytes: inAnHour(30) },
        { line: ODD, isp: "acme", bytes: inAnHour(10) },
        { line: "fell", isp: "acme", bytes: inAnHour(2) },
      ],
      "Last seen not up": [{ line: "fell", isp: "acme", status: 2 }],
      Throughput: twice({ down: 100_000, up: 10_000 }),
      "Running total": [
        { down: inAnHour(50), up: inAnHour(5) },
        { down: inAnHour(100), up: inAnHour(10) },
      ],
      "Sync rate": [
        { down: 8e6, up: 1e6 },
        { down: 12e6, up: 1e6 },
      ],
      Status: twice({ max: 1 }),
      "95th percentile, downstream": [{ percentile: 100_000 }],
      "Downstream by device": [
        ...twice({ device: "dslam-1", sum: 120_000 }),
        ...twice({ device: "olt-1", sum: 300_000 }),
      ],
      "Readings per poll": [...twice({ device: "dslam-1", count: 4 }), ...twice({ device: "olt-1", count: 1 })],
      "Unsold ports with traffic": [{ device: "dslam-1", port: "uplink", bytes: inAnHour(550) }],
    });

    const chosen = { isp: ["rival", "gone"], device: "olt-1", line: "came-back" };
    expect(await shown(server, { ...view, chosen })).toMatchObject({
      Downstream: [{ sum: inAnHour(300) }],
      "Lines not up": [],
      Status: [{ max: 2 }, { max: 1 }],
      "Unsold ports with traffic": [],
    });

    const choices = async (chosen) => {
      const listed = {};
      for (const { name, type, query } of dashboard.templating.list) {
        if (type === "query") listed[name] = (await server.query(filledIn(query, { chosen }))).map((row) => row.value);
      }
      return listed;
    };
    expect(await choices({})).toEqual({
      isp: ["acme", "rival"],
      device: ["dslam-1", "olt-1"],
      line: ["came-back", "fell", ODD],
    });
    expect((await choices({ isp: "acme" })).line).toEqual(["fell", ODD]);
  });
});

test("no graph takes a step shorter than a poll, which would show a comb of peaks", () => {
  const graphs = panels.filter(({ targets }) => targets.some(({ query }) => query.includes("$__interval")));
  expect(new Set(graphs.map(({ interval }) => filledIn(interval, {})))).toEqual(new Set(["300s"]));
});
