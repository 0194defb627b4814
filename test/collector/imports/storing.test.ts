// A big import shares the write lock, and is still all or nothing.
import { expect, test, vi } from "vitest";
import { withClosedEffect } from "../../../collector/billing/closed-effect.ts";
import { importJob } from "../../../collector/imports/storing.ts";
import { endLine } from "../../../collector/inventory/lines.ts";
import { raisedAlarms } from "../../../collector/ledger/alarms.ts";
import { acceptedImport, addPart, deleteAbandonedPart, packPart } from "../../../collector/ledger/imports.ts";
import { ingestPolls } from "../../../collector/readings/ingest.ts";
import { DAY_MS, Exact } from "../../../common/units.ts";
import { memoryLog, meteredBytes } from "../../support/delivery.ts";
import { LINES, lineRow, load } from "../../support/imports.ts";
import { billed, CLERK, close, meter, sell } from "../../support/month-end.ts";
import { eventually, linemeter } from "../../support/processes.ts";
import { deliver, record } from "../../support/radius.ts";
import { poll, reading, testSite } from "../../support/site.ts";

const range = (length) => Array.from({ length }, (_, at) => at);
const count = (site, table) => site.ledger.db.prepare(`SELECT count(*) FROM ${table}`).pluck().get();
const MANY =
  LINES +
  range(1000)
    .map((at) => lineRow(`L${at}`))
    .join("");

/** Runs `work` with a clock so fast that each transaction takes only one part, or prices only one line. */
async function inSmallestSlices(work) {
  let nowMs = performance.now();
  const clock = vi.spyOn(performance, "now").mockImplementation(() => (nowMs += 1000));
  try {
    return await work();
  } finally {
    clock.mockRestore();
  }
}

function loadWhile(site, kind, content, step, meanwhile, options = {}) {
  const onProgress = (now) => now === step && meanwhile();
  return inSmallestSlices(() => load(site, kind, content, { onProgress, ...options }));
}

async function stoppedHalfway() {
  const site = testSite();
  const stop = () => {
    throw new Error("killed");
  };
  await expect(loadWhile(site, "lines", MANY, "storing", stop)).rejects.toThrow("killed");
  expect(count(site, "lines")).toBe(500);
  return site;
}

test("readings are stored between the parts of an import, even for the port that it is importing", async () => {
  const site = testSite();
  const startMs = Date.parse("2026-01-01T00:00Z");
  const rows = range(20_000).map((at) => `${new Date(startMs + at * 60_000).toISOString()},dslam-1,p,${at + 1},1\n`);
  let live = 20_000;
  await loadWhile(site, "readings", `time,device,port,down_octets,up_octets\n${rows.join("")}`, "storing", () => {
    expect(site.ledger.db.inTransaction).toBe(false);
    const timeMs = startMs + live++ * 60_000;
    ingestPolls(site, [poll([reading("p", timeMs, live)])], timeMs);
  });
  expect([live, meteredBytes(site).down]).toEqual([20_009, 20_008n]);
});

test("half of an import is never billed or edited, and the next command stores the rest", async () => {
  const site = await stoppedHalfway();
  await expect(close(site, "2025-03")).rejects.toThrow("an import of lines is being stored");
  expect(() => sell(site, "other", { port: "L999" })).toThrow("an import of lines is being stored");
  expect(JSON.parse(await linemeter(site.folder, "lines", "list", "--format", "json"))).toHaveLength(1000);
  expect([count(site, "audit"), count(site, "import_parts"), acceptedImport(site.ledger)]).toEqual([
    1000,
    0,
    undefined,
  ]);
});

test("the collector stores the rest of an import whose process has stopped", async () => {
  const site = await stoppedHalfway();
  const job = importJob(site, memoryLog(), (each) => each);
  await job.start();
  await eventually(() => expect(count(site, "lines")).toBe(1000)).finally(job.stop);
});

test("readings for a RADIUS source are refused whole, and block nothing if it became one in mid-import", async () => {
  const site = testSite();
  const rows = range(5000).map((at) => `2026-01-01T00:00Z,dslam-1,p${at},1,1\n`);
  const file = `time,device,port,down_octets,up_octets\n${rows.join("")}2026-01-01T00:00Z,z,p1,1,1\n`;
  const becomeSource = () => deliver(site, [record("start", Date.parse("2026-04-01T00:00Z"), 0, 0)], { device: "z" });
  await expect(loadWhile(site, "readings", file, "storing", becomeSource)).rejects.toThrow("Only part of an import");
  expect(raisedAlarms(site.ledger, Date.now())).toMatchObject([{ kind: "import-incomplete", severity: "fault" }]);
  sell(site, "a");
  const before = count(site, "ports");
  await expect(load(site, "readings", file)).rejects.toThrow('in.csv:5002: "z" is a RADIUS source');
  expect(count(site, "ports")).toBe(before);
});

test("the parts of an import that was never accepted change nothing, and are deleted after a day", async () => {
  const site = await stoppedHalfway();
  addPart(site.ledger, "abandoned", packPart([]));
  const deletes = (days) => deleteAbandonedPart(site.ledger, Date.now() + days * DAY_MS);
  expect([0, 2, 2].map(deletes)).toEqual([false, true, false]);
  expect((await load(site, "lines", MANY)).unchanged).toBe(1000);
});

test("a file is checked again if a line was entered since its review", async () => {
  const site = testSite();
  const onReviewed = () => sell(site, "other", { port: "L999" });
  await expect(load(site, "lines", MANY, { onReviewed })).rejects.toThrow(/"L999" and "other" are both on port/);
  expect(count(site, "lines")).toBe(1);

  let edits = 0;
  const edit = () => sell(site, `more-${edits++}`);
  await expect(load(site, "lines", LINES + lineRow("a"), { onReviewed: edit })).rejects.toThrow("each of 5 checks");
});

test("priced a line at a time, a file's corrections are those that are then billed", async () => {
  const site = testSite({ isps: [{ id: "acme", tariff: "randolph-2020", discount: "7%" }] });
  for (const [at, id] of ["a", "b", "c", "d", "e"].entries()) {
    sell(site, id, { start: "2025-01-01" });
    meter(site, id, { "2025-03-02T00:00Z": 1, "2025-03-10T00:00Z": 20e9, "2025-03-20T00:00Z": 31e9 + at * 1e9 });
  }
  await close(site, "2025-03");
  withClosedEffect(site, CLERK, () => endLine(site, "e", "2025-02-01", CLERK));
  const corrected = async () =>
    Exact.sum(0, ...(await billed(site, "2025-04", { kinds: ["adjustment"] })).records.map(({ amount }) => amount));

  const files = {
    lines: [
      LINES,
      lineRow("a", { port: "b" }),
      lineRow("b", { port: "a", down: "20 Mbps" }),
      lineRow("c", { end: "2025-03-12" }),
      lineRow("new", { port: "c", start: "2025-03-13" }),
    ].join(""),
    readings: "time,device,port,down_octets,up_octets\n2025-03-25T00:00Z,dslam-1,d,40000000000,1\n",
    orders: "order,line,direction,amount,from\no1,a,down,1 GB,2025-03\no2,a,down,2 GB,2025-03\n",
    adjustments: "adjustment,isp,period,amount,reason\nj1,acme,2025-03,-5,Goodwill\nj2,acme,2025-03,-7,Goodwill\n",
  };
  for (const [kind, content] of Object.entries(files)) {
    const before = await corrected();
    const isUnlocked = () => expect(site.ledger.db.inTransaction).toBe(false);
    const preview = await loadWhile(site, kind, content, "pricing", isUnlocked, { dryRun: true });
    expect(await corrected()).toEqual(before);
    expect((await load(site, kind, content)).corrections).toEqual(preview.corrections);
    expect(preview.corrections[0].amount, kind).toEqual((await corrected()).minus(before));
  }
});
