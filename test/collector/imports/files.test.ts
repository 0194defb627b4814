import { truncateSync } from "node:fs";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { importFile } from "../../../collector/imports/import.ts";
import { listSpans } from "../../../collector/ledger/listings.ts";
import { CLERK, LINES, lineRow, load, refusal } from "../../support/imports.ts";
import { testSite } from "../../support/site.ts";

const PLAIN = "line,isp,device,port,down,up,start\ncafé,acme,dslam-1,1/1,1.5 Mbps,768 kbps,2025-01-31\n";
const CAFE = { line: "café", isp: "acme", port: "1/1", downBps: 1_500_000, upBps: 768_000, start: "2025-01-31" };
const spans = (site) => [...listSpans(site.ledger, {})];

describe("a file is read the same", () => {
  test.each([
    ["with a UTF-8 mark", `\ufeff${PLAIN}`],
    ["in UTF-16 with tabs", iconv.encode(PLAIN.replaceAll(",", "\t"), "utf-16le", { addBOM: true })],
    ["in big-endian UTF-16 without a mark", iconv.encode(PLAIN, "utf-16be")],
    ["in Windows-1252 with semicolons", iconv.encode(PLAIN.replaceAll(",", ";").replace("1.5", "1,5"), "cp1252")],
    ["with a decomposed accent", PLAIN.normalize("NFD")],
    ["with Windows line ends and a Control-Z", `${PLAIN.replaceAll("\n", "\r\n")}\x1a`],
    ["with old Mac line ends", PLAIN.replaceAll("\n", "\r")],
    ["under a title that has a stray quote", `"Lines; 5 of them, by port\n\n${PLAIN}`],
    ["under Excel's sep= line", `sep=|\n${PLAIN.replaceAll(",", "|")}`],
    ["with blank rows and comments", `${PLAIN}\n,,,,,,\n \n# checked in March\n`],
    ["with every cell quoted and padded", PLAIN.replace(/[^,\n]+/g, ' " $& " ')],
    ["with a blank first column and extra ones", PLAIN.replace(/^(.+)$/gm, ',$1,"a, b\nc",')],
    ["with loose headings", PLAIN.replace(/.*/, "Line ID, ISP ,DEVICE,Port,Down-Speed,up\u00a0,Start Date")],
    ["with units in the headings", PLAIN.replace("down,up", "Down (Mbps),Up [kbps]").replace(/ .bps/g, "")],
    ["joined to a copy of itself", `\ufeff${PLAIN}\ufeff${PLAIN}`],
  ])("%s", async (_, content) => {
    const site = testSite();
    await load(site, "lines", content);
    expect(spans(site)).toMatchObject([CAFE]);
  });
});

describe("a file is refused", () => {
  test.each([
    ["that is empty", "", /in.csv: the file is empty/],
    ["that has no header", lineRow("a"), /no row near the top names the columns of lines/],
    ["that lacks a column", PLAIN.replace("start", "begin"), /in.csv:1: the header lacks start \(it has "begin"\)/],
    ["that has a column twice", PLAIN.replace("start", "start,Port"), /two columns are headed port/],
    [
      "with an unquoted comma",
      `${LINES}a,acme,d,1,1 Mbps,1 Mbps,2025-01-01,,$1,234.50,no`,
      /:2: this row has 11 cells/,
    ],
    ["that was cut short", `${PLAIN}b,acme,dsl`, /:3: this row, "b,acme,dsl", has 3 of/],
    ["with a total", `${PLAIN}Total,,,,2,,\n`, /:3: this row is a total/],
    ["with a quote never closed", `${PLAIN}"b,acme\n`, /:3: a quote in this row is never closed/],
    ["with an endless row", PLAIN + ",".repeat(300_000), /:3: this row is longer than 64,000/],
    ["with an endless cell", `${PLAIN}"${"x\n".repeat(50_000)}`, /:3: this row is longer than 64,000/],
    ["in two encodings", Buffer.concat([Buffer.from(PLAIN), iconv.encode(lineRow("é"), "cp1252")]), /part of the file/],
    ["in a DOS code page", iconv.encode(PLAIN, "cp850"), /:2: line: "caf‚" has letters garbled/],
    ["in a Cyrillic code page", iconv.encode(PLAIN.replace("café", "линия"), "cp1251"), /garbled.*--encoding/],
    ["that was once misread and saved", PLAIN.replace("é", "Ã©"), /garbled/],
    ["that is an old workbook", Buffer.from("d0cf11e0a1b11ae1", "hex"), /old .xls workbook/],
    [
      "with a unit that its heading cannot have",
      PLAIN.replace("start", "start (julian)"),
      /heading that says "julian"/,
    ],
  ])("%s", async (_, content, message) => {
    const site = testSite();
    expect((await refusal(site, "lines", content))[0]).toMatch(message);
    expect(spans(site)).toEqual([]);
  });
});

test("two stray quotes cannot hide the rows between them", async () => {
  const header = "line,isp,device,port,down,up,start,end,monthly_charge,moved,note\n";
  const rows = `${lineRow("a").trim()},"big\n${lineRow("b").trim()},\n${lineRow("c").trim()},dish 24"\n`;
  expect((await refusal(testSite(), "lines", header + rows))[0]).toMatch(/:2: the quote .* runs on over other rows/);
});

test("a named encoding is obeyed", async () => {
  const site = testSite();
  await load(site, "lines", iconv.encode(PLAIN, "cp850"), { encoding: "cp850" });
  expect(spans(site)).toMatchObject([CAFE]);
});

test("one accent far down a large file decides its encoding, and the summary says so", async () => {
  const site = testSite();
  const padding = `# ${"x".repeat(1000)}\n`.repeat(1100);
  const { notes } = await load(site, "lines", iconv.encode(LINES + padding + lineRow("café"), "cp1252"));
  expect(spans(site)).toMatchObject([{ line: "café" }]);
  expect(notes).toEqual([expect.stringContaining("Windows-1252")]);
});

test("every bad cell is listed with its line in the file, counting titles, blanks and wrapped cells", async () => {
  const header = "line,isp,device,port,down,up,start,note\r\n";
  const rows = 'a,acme,d,1,1 Mbps,1 Mbps,2025-01-01,"two\r\nlines"\r\n\r\nb,acne,d,2,fast,,2025-01-01,\r\n"c';
  expect(await refusal(testSite(), "lines", `Lines\r\n\r\n${header}${rows}`)).toEqual([
    expect.stringMatching(/^in.csv:7: isp: there is no ISP "acne". Use one of acme/),
    expect.stringMatching(/^in.csv:7: down: "fast" is not a speed. Write a speed such as/),
    "in.csv:7: up: this is empty. Fill it in.",
    expect.stringMatching(/^in.csv:8: a quote/),
    "in.csv: 4 problems, so nothing was imported. Correct the file and import it again.",
  ]);
});

test("the list of problems is bounded", async () => {
  const lines = await refusal(testSite(), "lines", LINES + lineRow("a", { down: "fast" }).repeat(2000));
  expect(lines).toHaveLength(501);
  expect(lines.at(-1)).toContain("more than 500 problems");
});

test("columns that were ignored are named, so that a misspelt one is noticed", async () => {
  const { notes } = await load(testSite(), "lines", LINES.replace("end", "ned") + lineRow("a"));
  expect(notes).toEqual(['Columns ignored: "ned".']);
});

test("a missing file, a folder and an oversized file are refused unread", async () => {
  const site = testSite();
  truncateSync(site.write("huge.csv", ""), 2_000_000_001);
  const attempt = (path) => importFile(site, "lines", path, CLERK);
  await expect(attempt(site.path("none.csv"))).rejects.toThrow("there is no such file");
  await expect(attempt(site.folder)).rejects.toThrow("this is a folder");
  await expect(attempt(site.path("huge.csv"))).rejects.toThrow("larger than 2 GB");
});
