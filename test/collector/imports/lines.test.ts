import { describe, expect, test } from "vitest";
import { addLine } from "../../../collector/inventory/lines.ts";
import { findLine } from "../../../collector/ledger/inventory.ts";
import { openLedger } from "../../../collector/ledger/ledger.ts";
import { CLERK, LINES, lineRow, load, refusal, trail } from "../../support/imports.ts";
import { testSite } from "../../support/site.ts";

const TWO_ISPS = { isps: ["acme", "zed"].map((id) => ({ id, tariff: "randolph-2020" })) };
const file = (...rows) => LINES + rows.join("");
const starts = (site, ...ids) => ids.map((id) => findLine(site.ledger, id).spans[0].start);

test("a line's rows, in any order, replace its earlier rows and leave other lines alone", async () => {
  const site = testSite();
  await load(site, "lines", file(lineRow("a"), lineRow("b")));
  const rows = [lineRow("a", { start: "2026-03-15", down: "20 Mbps" }), lineRow("a", { end: "2026-03-14" })];
  expect(await load(site, "lines", file(...rows))).toMatchObject({ rows: 2, added: 0, changed: 1, unchanged: 0 });
  expect(findLine(site.ledger, "a").spans.map((span) => span.downBps)).toEqual([10e6, 20e6]);
  expect(trail(site)).toEqual(["line.added a acme a", "line.added b acme b", "line.changed a acme a"]);
});

test("a repeat, however it is spelt, changes nothing and leaves no audit entry", async () => {
  const site = testSite();
  await load(site, "lines", `${LINES}a,acme,d,1,10 Mbps,1 Mbps,2025-01-31,,70.40,no`);
  const again = await load(site, "lines", `${LINES}a,ACME,d,1,10000kbps,1 mbps,1/31/2025,n/a,$70.4`);
  expect(again).toMatchObject({ added: 0, changed: 0, unchanged: 1 });
  expect(trail(site)).toHaveLength(1);
});

test("a dry run says what would change, while another process holds the write lock", async () => {
  const site = testSite();
  await load(site, "lines", file(lineRow("a")));
  const other = openLedger(site.path("data"));
  other.db.exec("BEGIN IMMEDIATE");
  const preview = await load(site, "lines", file(lineRow("a", { end: "2026-01-31" }), lineRow("b")), { dryRun: true });
  other.close();
  expect(preview.changes).toMatchObject([
    { outcome: "changed", id: "a", before: { spans: [{ end: null }] }, after: { spans: [{ end: "2026-01-31" }] } },
    { outcome: "added", id: "b", before: null },
  ]);
  expect(trail(site)).toHaveLength(1);
});

describe("a port", () => {
  test("may be swapped between lines, or pass to another the day after", async () => {
    const site = testSite();
    await load(site, "lines", file(lineRow("a"), lineRow("b"), lineRow("c", { end: "2025-06-30" })));
    const rows = [
      lineRow("a", { port: "b" }),
      lineRow("b", { port: "a" }),
      lineRow("d", { port: "c", start: "2025-07-01" }),
    ];
    expect(await load(site, "lines", file(...rows))).toMatchObject({ added: 1, changed: 2 });
  });

  test("may not be shared with a line in the ledger, even for a day", async () => {
    const site = testSite();
    await load(site, "lines", file(lineRow("a", { end: "2025-06-30" })));
    const [first] = await refusal(site, "lines", file(lineRow("ok"), lineRow("b", { port: "a", start: "2025-06-30" })));
    expect(first).toMatch(/:3: lines "b" and "a" are both on port "a" of "dslam-1" on 2025-06-30/);
    expect(findLine(site.ledger, "ok")).toBeUndefined();
  });

  test("may not be shared within a file, whatever lies between the two rows", async () => {
    const rows = [
      lineRow("long", { port: "1", end: "2025-12-31" }),
      lineRow("short", { port: "1", start: "2025-02-01", end: "2025-02-02" }),
      lineRow("late", { port: "1", start: "2025-12-31" }),
    ];
    const lines = await refusal(testSite(), "lines", file(...rows));
    expect(lines.slice(0, -1)).toEqual([
      expect.stringMatching(/:3: .*"long"/),
      expect.stringMatching(/:4: .*"long".*line 2/),
    ]);
  });

  test("that someone takes while the file is being checked is noticed under the lock", async () => {
    const site = testSite();
    const span = { device: "dslam-1", port: "a", downBps: 1e6, upBps: 1e6, start: "2025-01-01", end: null };
    const rival = { id: "rival", isp: "acme", spans: [{ ...span, monthlyCharge: null, moved: false }] };
    const others = Array.from({ length: 2100 }, (_, at) => lineRow(`n${at}`));
    const onProgress = (step, share) => step === "checking" && share > 0 && addLine(site, rival, CLERK);
    const [first] = await refusal(site, "lines", file(lineRow("a"), ...others), { onProgress });
    expect(first).toMatch(/:2: lines "a" and "rival"/);
    expect(trail(site)).toEqual(["line.added rival acme rival"]);
  });
});

test.each([
  ["end before they start", [lineRow("a", { end: "2024-12-31" })], /:2: line "a" ends on 2024-12-31, before/],
  [
    "overlap",
    [lineRow("a"), lineRow("a", { port: "2", start: "2025-06-01" })],
    /:3: line "a" has two rows for 2025-06-01/,
  ],
  [
    "name two ISPs",
    [lineRow("a", { end: "2025-05-31" }), lineRow("a", { isp: "zed", start: "2025-06-01" })],
    /belongs to/,
  ],
  ["give a known line to another ISP", [lineRow("known", { isp: "zed" })], /"known" belongs to "acme", not "zed"/],
  ["the tariff has no rate for", [lineRow("a", { down: "2 Gbps" })], /:2: .*monthly_charge/],
])("rows that %s are refused", async (_, rows, message) => {
  const site = testSite(TWO_ISPS);
  await load(site, "lines", file(lineRow("known")));
  expect((await refusal(site, "lines", file(...rows)))[0]).toMatch(message);
});

test("with semicolons, 1,544 Mbps is not taken for either of its meanings", async () => {
  const content = "line;isp;device;port;down;up;start\na;acme;d;1;1,544 Mbps;1 Mbps;2025-01-01";
  expect((await refusal(testSite(), "lines", content))[0]).toMatch(/"1,544 Mbps" has a mark that may part/);
});

describe("day and month", () => {
  const ambiguous = lineRow("a", { start: "3/4/2025" });

  test.each([
    ["1/31/2025", "2025-03-04"],
    ["31/1/2025", "2025-04-03"],
  ])("are decided for the whole file by a later %s", async (start, expected) => {
    const site = testSite();
    await load(site, "lines", file(ambiguous, lineRow("b", { start })));
    expect(starts(site, "a", "b")).toEqual([expected, "2025-01-31"]);
  });

  test("are refused when nothing settles them", async () => {
    expect((await refusal(testSite(), "lines", file(ambiguous)))[0]).toMatch(/:2: start: in "3\/4\/2025".*date_order/);
  });

  test("are refused when the file has both orders", async () => {
    const rows = [lineRow("a", { start: "1/31/2025" }), lineRow("b", { start: "31/1/2025" })];
    expect((await refusal(testSite(), "lines", file(...rows)))[0]).toMatch(
      /:3: .* "1\/31\/2025" on line 2 is month-first/,
    );
  });

  test("follow the setting, unless the file shows otherwise or the import says otherwise", async () => {
    const site = testSite({ date_order: "DMY" });
    await load(site, "lines", file(ambiguous));
    expect(starts(site, "a")).toEqual(["2025-04-03"]);
    const { notes } = await load(site, "lines", file(ambiguous, lineRow("b", { start: "1/31/2025" })));
    expect([...starts(site, "a"), ...notes]).toEqual(["2025-03-04", expect.stringContaining("although date_order")]);
    await load(site, "lines", file(lineRow("c", { start: "5/6/2025" })), { dateOrder: "month-first" });
    expect(starts(site, "c")).toEqual(["2025-05-06"]);
  });
});
