import { strToU8, zipSync } from "fflate";
import { expect, test } from "vitest";
import { findOutage } from "../../../collector/ledger/inventory.ts";
import { listSpans } from "../../../collector/ledger/listings.ts";
import { load, refusal, STYLE, styled, workbook } from "../../support/imports.ts";
import { putLine, testSite } from "../../support/site.ts";

const HEADER = ["Line", "ISP", "Device", "Port", "Down", "Up", "Start", "End", "Monthly charge"];
const spans = (site) => [...listSpans(site.ledger, {})];

function row({ line = "a", port = "1/1", start = styled(STYLE.date, 45_688), charge = null } = {}) {
  return [line, "acme", "dslam-1", port, "10 Mbps", "1 Mbps", start, null, charge];
}

test("dates, numbers, rich text and formulas' results are read as the spreadsheet shows them", async () => {
  const site = testSite();
  const rich = { attributes: 't="inlineStr"', xml: "<is><r><t>R&amp;</t></r><r><t>D</t></r><rPh><t>x</t></rPh></is>" };
  const joined = { attributes: 't="str"', xml: '<f>"1/"&amp;2</f><v>1/2</v>' };
  const rows = [
    row({ line: styled(STYLE.padded, 7), port: 100, charge: styled(STYLE.quoted, "149.99000000000001") }),
    row({ line: rich, port: joined, charge: { xml: "<f>0.1+0.2</f><v>0.30000000000000004</v>" } }),
  ];
  await load(site, "lines", workbook({ Sheet1: [["Lines in service"], [], HEADER, ...rows] }));
  expect(spans(site)).toMatchObject([
    { line: "007", port: "100", start: "2025-01-31", end: null, monthlyCharge: "149.99" },
    { line: "R&D", port: "1/2", monthlyCharge: "0.3" },
  ]);
});

test("a workbook that counts days from 1904 gives the same dates", async () => {
  const site = testSite();
  const rows = [HEADER, row({ start: styled(STYLE.date, 45_688 - 1462) })];
  await load(site, "lines", workbook({ Sheet1: rows }, { date1904: true }));
  expect(spans(site)).toMatchObject([{ start: "2025-01-31" }]);
});

test("times are local, keep milliseconds, and lose nothing to short fractions", async () => {
  const site = testSite();
  putLine(site, "a");
  const times = ["46183", "46183.333333", "46183.500002893518"].map((serial) => styled(STYLE.time, serial));
  const header = ["outage", "line", "began", "reported", "restored", "cause"];
  await load(site, "outages", workbook({ Sheet1: [header, ["t1", "a", ...times, "company"]] }));
  expect(findOutage(site.ledger, "t1")).toMatchObject([
    {
      beganMs: Date.parse("2026-06-10T04:00:00Z"),
      reportedMs: Date.parse("2026-06-10T12:00:00Z"),
      restoredMs: Date.parse("2026-06-10T16:00:00.250Z"),
    },
  ]);
});

test.each([
  ["a port typed as a date", { port: styled(STYLE.date, 46_023) }, /:2: port: "2026-01-01" looks like a port that/],
  ["a port that may have lost a zero", { port: 1.1 }, /:2: port: "1.1" looks like a name .* into a number/],
  ["an id of more than 15 digits", { line: 1_234_567_890_123_450 }, /:2: line: .* drops digits/],
  ["an error value", { charge: { attributes: 't="e"', xml: "<v>#N/A</v>" } }, /"#N\/A" is a spreadsheet's error/],
  ["a formula without its result", { charge: { xml: "<f>1+1</f><v/>" } }, /"=1\+1" is a formula that was saved/],
  ["a date left as a plain number", { start: 45_688 }, /"45688" looks like a spreadsheet's day number/],
])("%s is refused", async (_, cells, message) => {
  expect((await refusal(testSite(), "lines", workbook({ Sheet1: [HEADER, row(cells)] })))[0]).toMatch(message);
});

test("a counter of 16 digits is refused as a number, and taken as text", async () => {
  const site = testSite();
  const header = ["time", "device", "port", "down_octets", "up_octets"];
  const book = (counter) => workbook({ Sheet1: [header, ["2026-03-10T12:00:00Z", "d", "1/1", counter, 5]] });
  expect((await refusal(site, "readings", book(9_007_199_254_740_990)))[0]).toMatch(/last digits are lost/);
  expect(await load(site, "readings", book("9007199254740993"))).toMatchObject({ added: 1 });
});

test("the sheet is the one visible sheet that fits, the one named for the kind, or the one asked for", async () => {
  const sheet = (line) => [HEADER, row({ line, port: line })];
  const site = testSite();
  await load(
    site,
    "lines",
    workbook({ Notes: [["hello"]], Old: { rows: sheet("x"), state: "hidden" }, New: sheet("a") }),
  );
  await load(site, "lines", workbook({ Draft: sheet("x"), Lines: sheet("b") }));
  const ambiguous = workbook({ East: sheet("x"), West: sheet("c") });
  expect(await refusal(site, "lines", ambiguous)).toEqual([
    expect.stringMatching(/"East", "West" all hold lines.*--sheet/),
  ]);
  expect((await refusal(site, "lines", ambiguous, { sheet: "North" }))[0]).toMatch(
    /no sheet "North". Use one of "East"/,
  );
  await load(site, "lines", ambiguous, { sheet: "west" });
  expect(spans(site).map((span) => span.line)).toEqual(["a", "b", "c"]);
});

test("a value merged over several rows is refused, and a merged title is not", async () => {
  const rows = [["Title"], HEADER, row({ charge: 50 }), row({ line: "b", port: "2" })];
  const after = '<mergeCells><mergeCell ref="A1:I1"/><mergeCell ref="I3:I4"/></mergeCells>';
  const [first] = await refusal(testSite(), "lines", workbook({ Sheet1: { rows, after } }));
  expect(first).toMatch(/:3: monthly_charge is merged over rows 3 to 4/);
});

test.each([
  ["is cut short", () => workbook({ Sheet1: [HEADER, row()] }).subarray(0, 300), /the workbook is damaged/],
  ["is some other archive", () => zipSync({ "lines.csv": strToU8("line") }), /not an .xlsx workbook/],
  ["expands too far", () => workbook({ Sheet1: { rows: [HEADER], after: " ".repeat(11e6) } }), /expands to more than/],
  ["nests too deeply", () => workbook({ Sheet1: { rows: [HEADER], after: "<a>".repeat(50) } }), /nests too deeply/],
  ["has broken XML", () => workbook({ Sheet1: { rows: [HEADER, row()], after: "<a>" } }), /the workbook is damaged/],
])("a workbook that %s is refused", async (_, content, message) => {
  expect((await refusal(testSite(), "lines", content()))[0]).toMatch(message);
});

test("a cell with both inline text and a value is read once", async () => {
  const site = testSite();
  const line = { attributes: 't="inlineStr"', xml: "<v>0</v><is><t>a</t></is>" };
  const charge = { xml: "<v>25</v><is><t>25</t></is>" };
  await load(site, "lines", workbook({ Sheet1: [HEADER, row({ line, charge })] }));
  expect(spans(site)).toMatchObject([{ line: "a", monthlyCharge: "25" }]);
});
