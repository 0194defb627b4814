import { describe, expect, test } from "vitest";
import { closeUnlessHeld } from "../../../collector/billing/automatic.ts";
import { remeter } from "../../../collector/billing/remeter.ts";
import { queueLength } from "../../../collector/ledger/remeter-queue.ts";
import { NO_FACTS } from "../../../collector/metering/counter-facts.ts";
import { ingestPolls } from "../../../collector/readings/ingest.ts";
import { feedSeries } from "../../../collector/readings/series/feed.ts";
import { applyRetention } from "../../../collector/readings/upkeep.ts";
import { periodOf } from "../../../collector/site/isps.ts";
import { createLog } from "../../../common/log.ts";
import { influxd } from "../../support/influxd.ts";
import {
  AFTER,
  between,
  billed,
  DAY,
  plant,
  plantSite,
  read,
  START,
  seeded,
  sell,
  subscriber,
  swapped,
  timeOf,
  truthOf,
} from "../../support/plant.ts";
import { attempt, linemeter, missing } from "../../support/processes.ts";
import { poll } from "../../support/site.ts";

const random = seeded(3);
const PORTS = between(0, 3).map(() => subscriber(random));
const TRUTH = PORTS.map(truthOf);
const SWAP = ["remeter", "d", "--from", "2026-03-01", "--swap", "--reason", "Counts from the ONT's side"];

const swappedSite = (settings = {}) =>
  plant(
    PORTS.map((port) => swapped(port)),
    settings,
  );
const allBilled = (site) => PORTS.map((_, at) => billed(site, `d-${at + 1}`));
const json = async (site, ...words) => JSON.parse(await linemeter(site.folder, ...words, "--format", "json"));
const cents = (amounts) => amounts.reduce((sum, amount) => sum + Math.round(100 * Number(amount)), 0);

async function sumOf(site, period, kind) {
  const csv = await linemeter(site.folder, "bill", "--period", period, "--kind", kind, "--format", "csv");
  const [header, ...rows] = csv
    .trim()
    .split(/\r?\n/)
    .map((row) => row.split(","));
  return cents(rows.map((row) => row[header.indexOf("amount")]));
}

test("a dry run changes nothing, and gives the very amounts by which a closed period is then corrected", async () => {
  const site = await swappedSite();
  await linemeter(site.folder, "close", "--period", "2026-03");
  const [wrong, overcharged] = [allBilled(site), await sumOf(site, "2026-03", "overage")];
  const preview = await json(site, ...SWAP, "--dry-run");
  expect([allBilled(site), await json(site, "remeter", "list"), queueLength(site.ledger)]).toEqual([wrong, [], 0]);
  expect(preview.map((row) => BigInt(row.down_bytes_after))).toEqual(TRUTH.map(({ down }) => down));

  expect(await json(site, ...SWAP)).toEqual(preview);
  const change = cents(preview.map((row) => row.overage_after)) - cents(preview.map((row) => row.overage_before));
  expect(change).toBeLessThan(-1_000_000);
  expect([await sumOf(site, "2026-03", "overage"), await sumOf(site, "2026-04", "adjustment")]).toEqual([
    overcharged,
    change,
  ]);
  expect(await linemeter(site.folder, "explain", "d-1", "--period", "2026-03")).toMatch(
    /staff have stated .* directions are swapped/,
  );

  expect(await json(site, ...SWAP)).toEqual([]);
  expect(await json(site, "remeter", "list")).toMatchObject([
    { id: 1, device: "d", port: "*", fact: "the two directions are swapped" },
  ]);
  await linemeter(site.folder, "remeter", "withdraw", "1", "--reason", "A mistake");
  expect([allBilled(site), await sumOf(site, "2026-04", "adjustment")]).toEqual([wrong, 0]);
  expect(await linemeter(site.folder, "audit")).toMatch(/remeter\.withdrawn/);
});

test("a fact applies to future readings too, and only to its ports and days", async () => {
  const site = plantSite();
  const ports = [swapped(PORTS[0], between(2 * DAY + 1, 4 * DAY + 1)), PORTS[1]];
  sell(site, "d", ports);
  await read(site, "d", ports, between(0, 3 * DAY));
  await linemeter(
    site.folder,
    "remeter",
    "d",
    "--port",
    "*t 1",
    "--from",
    "2026-03-03",
    "--through",
    "2026-03-04",
    "--swap",
    "--reason",
    "For two days",
  );
  await read(site, "d", ports, between(3 * DAY, 6 * DAY + 1));
  expect([billed(site, "d-1"), billed(site, "d-2")]).toEqual(TRUTH.slice(0, 2));
});

test("a run that is cut short is finished by the next command, while polling goes on", async () => {
  const site = plantSite();
  const ports = between(0, 60).map((at) => swapped(PORTS[at % 3]));
  sell(site, "d", ports);
  await read(site, "d", ports, between(0, 6 * DAY));
  const request = { ...NO_FACTS, swap: true, device: "d", ports: "*", fromMs: START, untilMs: null, reason: "Swapped" };
  const onProgress = () => {
    throw new Error("killed");
  };
  await expect(remeter(site, request, { actor: "ann", nowMs: AFTER }, { onProgress })).rejects.toThrow("killed");
  ingestPolls(
    site,
    [
      poll(
        ports.map(({ shown }, at) => ({ ...shown[6 * DAY], port: `port ${at + 1}` })),
        { device: "d" },
      ),
    ],
    timeOf(6 * DAY),
  );
  const rows = await json(site, "usage", "--period", "2026-03");
  expect(rows.map((row) => BigInt(row.down_used_bytes)).sort()).toEqual(
    ports.map((_, at) => TRUTH[at % 3].down).sort(),
  );
  expect(queueLength(site.ledger)).toBe(0);
});

test("days whose readings have been pruned are left alone, and the command says so", async () => {
  const site = plantSite();
  const shown = swapped(PORTS[0]);
  sell(site, "d", [shown]);
  await read(site, "d", [shown], between(0, 2 * DAY + 100));
  await applyRetention(site, AFTER + 121 * 86_400_000);
  await read(site, "d", [shown], between(2 * DAY + 100, 6 * DAY + 1));
  expect((await attempt(site.folder, SWAP)).stderr).toMatch(
    /deleted readings from before 2026-03-04, so those days stay/,
  );
  const [early, late] = [PORTS[0].used.slice(0, 3 * DAY + 1), PORTS[0].used.slice(3 * DAY + 1)].map((used) =>
    truthOf({ used }),
  );
  expect(billed(site, "d-1")).toEqual({ down: early.up + late.down, up: early.down + late.up });

  site.write("old.csv", "time,device,port,down_octets,up_octets\n2026-03-01T12:01:00Z,d,port 1,5,5\n");
  expect((await attempt(site.folder, ["import", "readings", "old.csv"])).stderr).toMatch(/1 reading cannot be metered/);
});

test("a speed that is corrected backward meters its port again, and one that rises later does not", async () => {
  const port = subscriber(random, { load: 0.2 });
  const site = await plant([{ ...port, mbps: 10 }]);
  const low = billed(site, "d-1");
  const lines = async (...rows) => {
    site.write(
      "lines.csv",
      ["line,isp,device,port,down,up,start,end", ...rows.map((row) => `d-1,acme,d,port 1,${row}`)].join("\n"),
    );
    await linemeter(site.folder, "import", "lines", "lines.csv");
    return billed(site, "d-1");
  };
  expect(low.down).toBeLessThan(truthOf(port).down / 2n);
  expect(await lines("10 Mbps,1 Mbps,2025-01-01,2026-03-19", "100 Mbps,10 Mbps,2026-03-20,")).toEqual(low);
  expect(await lines("100 Mbps,10 Mbps,2025-01-01,")).toEqual(truthOf(port));
});

test("an open finding holds an automatic close, whatever wait_for leaves out", async () => {
  const site = await swappedSite({ closing: { wait_for: [] } });
  const isp = site.isps.get("acme");
  const close = () => closeUnlessHeld(site, { isp, period: periodOf(site, isp, "2026-03") }, AFTER);
  expect(await close()).toMatchObject({ waitingFor: "Counters that cannot be trusted: 1" });
  await linemeter(site.folder, ...SWAP);
  expect(await close()).toMatchObject({ closed: [{ isp: "acme" }] });
});

test.each([
  [["nowhere", "--from", "2026-03-01"], /no device named "nowhere"/],
  [["d", "--from", "2026-03-01", "--port", "adsl*"], /no port of "d" matches "adsl\*"/],
  [["d", "--from", "2026-03-05", "--through", "2026-03-01"], /through: it is before from/],
  [["d", "--from", "2026-03-01", "--wraps-at", "16"], /wraps_at: "16"/],
  [["d", "--from", "soon"], /from: "soon"/],
  [["withdraw", "9"], /no fact 9 in force/],
])("remeter %j is refused", async (words, message) => {
  const site = await plant([subscriber(random, { days: 1 })]);
  expect(await attempt(site.folder, ["remeter", ...words, "--reason", "Why"])).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(message),
  });
});

describe.skipIf(missing("influxd"))("with a real influxd", () => {
  test("the series follow late readings, a line entered late, a fact and a rename, and hold no byte twice", async () => {
    const server = await (await influxd()).start();
    const site = plantSite({ influx: { url: server.url } });
    const sums = async () => {
      while (await feedSeries(site, site.settings.influx, createLog("silent")));
      const rows = await server.query("SELECT sum(down_bytes) FROM port GROUP BY device, line");
      return rows.map(({ device, line, sum }) => [device, line, BigInt(sum)]);
    };
    const shown = [swapped(PORTS[0])];
    await read(
      site,
      "d",
      shown,
      between(0, 6 * DAY + 1).filter((n) => n % 500 < 300),
    );
    await sums();
    await read(site, "d", shown);
    expect(await sums()).toEqual([["d", "", TRUTH[0].up]]);
    site.write("lines.csv", "line,isp,device,port,down,up,start\nd-1,acme,d,port 1,100 Mbps,10 Mbps,2025-01-01\n");
    await linemeter(site.folder, "import", "lines", "lines.csv");
    await linemeter(site.folder, ...SWAP);
    expect(await sums()).toEqual([["d", "d-1", TRUTH[0].down]]);
    await linemeter(site.folder, "rename", "device", "d", "main", "--reason", "New naming");
    expect(await sums()).toEqual([["main", "d-1", TRUTH[0].down]]);
  });
});
