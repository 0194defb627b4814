import { cpSync, readdirSync, readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { healthSamples, latestHealthOf } from "../../collector/ledger/line-health.ts";
import { queueLength } from "../../collector/ledger/remeter-queue.ts";
import { ingestPolls } from "../../collector/readings/ingest.ts";
import { shipped } from "../../common/shipped.ts";
import { meteredBytes, pollsIn, testOutbound } from "../support/delivery.ts";
import { eventually, linemeter } from "../support/processes.ts";
import { testSite } from "../support/site.ts";

const FORMATS = readdirSync(shipped("collector/ledger/migrations"));
const saved = (format, name) => readFileSync(shipped("test/formats", format, name));
const rows = (text) => parse(text, { columns: true });

function siteOf(format) {
  const ledger = gunzipSync(saved(format, "ledger.sqlite.gz"));
  const site = testSite({}, { "linemeter.yaml": saved(format, "linemeter.yaml"), "data/ledger.sqlite": ledger });
  cpSync(shipped("test/formats", format, "spool"), site.path("data/spool"), { recursive: true });
  return site;
}

test.each(FORMATS)("a ledger of format %s gives the records and readings that it gave then", async (format) => {
  const { folder } = siteOf(format);
  const bill = (period) => linemeter(folder, "bill", "--period", period, "--format", "csv");
  expect(rows(await bill("2026-03"))).toMatchObject(rows(saved(format, "closed.csv")));
  // An open period's notes may be reworded.
  expect(rows(await bill("2026-04"))).toMatchObject(
    rows(saved(format, "open.csv")).map(({ note: _, ...rest }) => rest),
  );
  const readings = await linemeter(folder, "explain", "wide", "--period", "2026-03", "--readings");
  expect(rows(readings)).toMatchObject(rows(saved(format, "readings.csv")));
});

test.each(FORMATS)("a ledger of format %s comes to have the tables of a new one", (format) => {
  const tables = ({ ledger }) => ledger.sql("SELECT name, sql FROM sqlite_schema ORDER BY name").all();
  expect(tables(siteOf(format))).toEqual(tables(testSite()));
});

test.each(FORMATS)("the spool saved with format %s is delivered, and the meters carry on", async (format) => {
  const site = siteOf(format);
  const before = meteredBytes(site);
  const deliver = async ({ batches }) => {
    ingestPolls(site, batches.flatMap(pollsIn), Date.parse("2026-04-01T00:00:00Z"));
    return { batches: batches.length, refused: [] };
  };
  await testOutbound(deliver, { home: site });
  // The first port steps over its held zero. The second's old count comes back, which counts nothing.
  const session = format === "001" ? 0n : 600n;
  await eventually(
    () =>
      expect(meteredBytes(site)).toEqual({ down: before.down + 4000n + session, up: before.up + 50n + session / 10n }),
    20_000,
  );
});

test.each(FORMATS)("today's rules would bill the closed period of format %s as it was billed", async (format) => {
  expect(JSON.parse(await linemeter(siteOf(format).folder, "restate", "--format", "json"))).toEqual([]);
});

test.each(FORMATS.slice(1))("a ledger of format %s keeps its line health", (format) => {
  const [{ ledger }, port] = [siteOf(format), { device: "dslam-1", port: "1" }];
  expect(healthSamples(ledger, port, 0, 2e12)).toMatchObject([{ downMarginDb: 6.5 }, { retrains: 3 }]);
  expect(latestHealthOf(ledger, port)).toMatchObject({ retrains: 7, troubles: [{ retrains: 3 }] });
});

test.each(FORMATS)(
  "a ledger of format %s waits for nothing, and gives the same bytes when metered again",
  async (format) => {
    const site = siteOf(format);
    const bytes = () => site.ledger.exact("SELECT day, down, up FROM usage WHERE port = 1 ORDER BY day").all();
    const before = bytes();
    expect(queueLength(site.ledger)).toBe(0);
    await linemeter(site.folder, "remeter", "dslam-1", "--port", "1", "--from", "2026-03-15", "--reason", "A check");
    expect(bytes()).toEqual(before);
    expect(site.ledger.sql("SELECT pruned_ms FROM ports WHERE id = 1").pluck().get()).toBeNull();
  },
);
