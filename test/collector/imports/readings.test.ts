import fc from "fast-check";
import { expect, test } from "vitest";
import { findLine } from "../../../collector/ledger/inventory.ts";
import { metersOf } from "../../../collector/ledger/ports.ts";
import { lineUsage } from "../../../collector/ledger/usage.ts";
import { load, refusal } from "../../support/imports.ts";
import { putLine, testSite } from "../../support/site.ts";

const HEADER = "time,device,port,down_octets,up_octets,bits,status,max_speed_bps\n";

function row(minute, down, { device = "dslam-1", port = "a", up = 1, bits = "", status = "", max = "" } = {}) {
  return `2026-03-10T12:${String(minute).padStart(2, "0")}:00Z,${device},${port},${down},${up},${bits},${status},${max}\n`;
}

const file = (...rows) => HEADER + rows.join("");

function siteWithLine(settings) {
  const site = testSite(settings);
  putLine(site, "a");
  const used = () =>
    lineUsage(site.ledger, findLine(site.ledger, "a"), { first: "2026-03-01", last: "2026-03-31" }).down;
  return Object.assign(site, { used });
}

test("readings in any order, repeated and above 2^53, give the exact bytes", async () => {
  const site = siteWithLine();
  const [first, second, third] = [0n, 1n, 4n].map((more, at) => row(at * 5, 2n ** 53n + more));
  const summary = await load(site, "readings", file(third, row(0, 7, { device: "olt" }), first, second, first));
  expect(summary).toMatchObject({ added: 4, skipped: 0, repeated: 1 });
  expect(site.used()).toBe(4n);
});

test("an earlier reading takes its place, and one that is stored already is skipped", async () => {
  const site = siteWithLine();
  await load(site, "readings", file(row(5, 1000), row(10, 2000)));
  expect(await load(site, "readings", file(row(0, 5), row(10, 2000), row(15, 2500)))).toMatchObject({
    added: 2,
    skipped: 1,
  });
  expect(site.used()).toBe(2495n);
});

test("of two different readings at one time the first counts, and the summary says so", async () => {
  const site = siteWithLine();
  const { notes } = await load(site, "readings", file(row(0, 1000), row(5, 2000), row(5, 3000)));
  expect([site.used(), ...notes]).toEqual([1000n, expect.stringContaining("Lines 3 and 4")]);
});

test("an empty counter and all ones are missing values, never zeros", async () => {
  const site = siteWithLine();
  await load(site, "readings", file(row(0, 1000), row(5, ""), row(10, 2n ** 64n - 1n), row(15, 1700)));
  expect(site.used()).toBe(700n);
});

test.each([
  ["Lower Layer Down", "lowerLayerDown"],
  ["5", "dormant"],
  ["down(2)", "down"],
  ["dying-gasp", "dyingGasp"],
])("the status %s is %s", async (status, expected) => {
  const site = testSite();
  await load(site, "readings", file(row(0, 1, { status })));
  expect(metersOf(site.ledger, "dslam-1").get("a").seen.status).toBe(expected);
});

test("a device's max_speed is used without its secrets, unless the row gives its own", async () => {
  const devices = [{ id: "dslam-1", address: "127.0.0.1", community: "$" + "{NOT_SET}", max_speed: "8 kbps" }];
  const used = async (max) => {
    const site = siteWithLine();
    site.write("linemeter.yaml", { devices });
    await load(site, "readings", file(row(0, 1000, { max }), row(5, 100_001_000, { max })));
    return site.used();
  };
  expect([await used(""), await used("10000000")]).toEqual([0n, 100_000_000n]);
});

test.each([
  ["from the future", "2026-12-01T00:05:01Z,d,a,1,1\n", /:3: time: .* is in the future/],
  ["too large for its bits", row(5, 2 ** 32, { bits: 32 }), /:3: down_octets: "4294967296" is too large/],
  ["of 16 bits", row(5, 1, { bits: 16 }), /:3: bits: "16" is not a choice/],
  ["with an unknown status", row(5, 1, { status: 9 }), /:3: status: "9"/],
])("a reading %s stops the whole file", async (_, bad, message) => {
  const site = testSite();
  expect((await refusal(site, "readings", file(row(0, 1), bad)))[0]).toMatch(message);
  expect(site.ledger.sql("SELECT name FROM devices").all()).toEqual([]);
});

test("a dry run predicts exactly what metering then stores and skips", async () => {
  const site = testSite();
  const reading = fc.tuple(fc.nat(6), fc.constantFrom("", 1, 2), fc.constantFrom("a", "b"));
  const files = fc.array(fc.array(reading, { maxLength: 8 }), { minLength: 2, maxLength: 2 });
  let devices = 0;
  const property = fc.asyncProperty(files, async (both) => {
    const device = `d${devices++}`;
    for (const readings of both) {
      // The row on a new port forces the import to store something. Otherwise it would only return the dry run's
      // counts.
      const rows = [...readings, [0, 1, `new${both.indexOf(readings)}`]];
      const content = file(...rows.map(([minute, value, port]) => row(minute, value, { device, port, up: value })));
      const { added, skipped, repeated } = await load(site, "readings", content, { dryRun: true });
      expect(await load(site, "readings", content)).toMatchObject({ added, skipped, repeated });
    }
  });
  await fc.assert(property, { seed: 11, numRuns: 25 });
});
