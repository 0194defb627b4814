import { expect, test } from "vitest";
import { meter, testApi } from "../../support/api.ts";
import { attempt, linemeter } from "../../support/processes.ts";
import { putLine } from "../../support/site.ts";

/** 10.8 GB a day is 1 Mbps. */
const MBPS = 10.8e9;

async function olt() {
  const { site, as } = await testApi({ uplinks: [{ device: "dslam-1", port: "xe 0", carries: "pon 1*" }] });
  putLine(site, "light", { port: "pon 1:1" });
  putLine(site, "earlier", { isp: "rival", port: "pon 1:2", end: "2026-04-10" });
  putLine(site, "heavy", { port: "pon 1:2", start: "2026-04-11" });
  putLine(site, "elsewhere", { port: "pon 2:1" });
  const rates = { "pon 1:1": 1, "pon 1:2": 3, "pon 2:1": 9, "pon 2": 10, "xe 0": 4, "xe 9": 5 };
  for (const [port, mbps] of Object.entries(rates))
    meter(site, "dslam-1", port, "2026-04-01T04:00:00Z", "2026-04-15T16:00:00Z", mbps * MBPS);
  const ask = as("noc");
  const graph = (port, days = "from=2026-04-10&to=2026-04-13") =>
    ask(`GET /devices/dslam-1/traffic?port=${encodeURIComponent(port)}&${days}`);
  return { site, graph };
}

const shares = ({ lines }) => lines.map(({ line, percent }) => `${line} ${percent}`);

test("an uplink faces its subscribers, and lists its lines by their bytes on the days when they held their ports", async () => {
  const { json } = await (await olt()).graph("xe 0");
  expect(json).toMatchObject({ carries: "uplink", ports_added: null, up_95th_bps: 4e6, down_95th_bps: 4e5 });
  expect(shares(json)).toEqual(["heavy 56.2", "light 25", "earlier 18.7"]);
  expect(json.lines[0]).toMatchObject({ isp: "acme", port: "pon 1:2", down_bytes: String(9 * MBPS) });
});

test("a PON is read from its own counters, or else added up from its ONTs", async () => {
  const { graph } = await olt();
  expect((await graph("pon 2")).json).toMatchObject({ carries: "card", ports_added: null, down_95th_bps: 10e6 });
  const { json } = await graph("pon 1");
  expect(json).toMatchObject({ carries: "card", ports_added: 2, line_count: 3 });
  expect(new Set(json.down_bps)).toEqual(new Set([4e6]));
});

test("a PON's sum leaves out the time for which one of its ONTs has been pruned, and says so", async () => {
  const { site, graph } = await olt();
  site.ledger.sql("UPDATE ports SET pruned_ms = ? WHERE name = 'pon 1:2'").run(Date.parse("2026-04-12T03:59:59.999Z"));
  const { json } = await graph("pon 1");
  expect(json).toMatchObject({ missing: { length: 1 }, down_95th_bps: null });
  expect([json.time_ms[0] >= Date.parse(json.missing[0].to), new Set(json.down_bps)]).toEqual([true, new Set([4e6])]);
  const { stderr } = await attempt(site.folder, [
    "port",
    "dslam-1",
    "pon 1",
    "--from",
    "2026-04-10",
    "--to",
    "2026-04-13",
  ]);
  expect(stderr).toMatch(/from 2026-04-10 00:00 .*no longer kept.*down: peak 4 Mbps/s);
});

test("a sold port lists the lines that held it, and an unknown one those of the device", async () => {
  const { graph } = await olt();
  expect(shares((await graph("pon 1:2")).json)).toEqual(["heavy 75", "earlier 25"]);
  expect((await graph("xe 9", "")).json).toMatchObject({
    carries: "device",
    line_count: 4,
    from: "2026-04-09T04:00:00.000Z",
    to: "2026-04-16T04:00:00.000Z",
  });
});

test("a port that was never read, and more than 31 days, are refused", async () => {
  const { site, graph } = await olt();
  expect([(await graph("pon 3")).status, (await graph("xe 0", "from=2026-01-01")).status]).toEqual([404, 400]);
  expect((await attempt(site.folder, ["port", "dslam-9", "xe 0"])).stderr).toMatch(/no port "xe 0" has been read/);
});

test("the command gives the route's lines and rates", async () => {
  const { site, graph } = await olt();
  const words = ["port", "dslam-1", "xe 0", "--from", "2026-04-10", "--to", "2026-04-13", "--format", "json"];
  const { json } = await graph("xe 0");
  expect(JSON.parse(await linemeter(site.folder, ...words))).toEqual(json.lines);
  expect(JSON.parse(await linemeter(site.folder, ...words, "--rates")).map((step) => step.up_bps)).toEqual(json.up_bps);
});
