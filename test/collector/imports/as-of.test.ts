import { describe, expect, test } from "vitest";
import { closePeriod } from "../../../collector/billing/close.ts";
import { changeLine } from "../../../collector/inventory/line-changes.ts";
import { endLine } from "../../../collector/inventory/lines.ts";
import { subscriberOf } from "../../../collector/inventory/subscribers.ts";
import { raisedAlarms } from "../../../collector/ledger/alarms.ts";
import { findLine } from "../../../collector/ledger/inventory.ts";
import { CLERK, LINES, lineRow, load, refusal, trail } from "../../support/imports.ts";
import { testSite } from "../../support/site.ts";

const COLUMNS = {
  line: "Circuit ID",
  isp: "Carrier",
  device: "Node",
  speed: "Package",
  start: "Installed",
  end: "Disc",
  phone: "TN",
};
const HEADER = "Circuit ID,Carrier,Node,Port,Package,Installed,Disc,TN\n";
const isps = [{ id: "acme", name: "Acme Net, Inc.", tariff: "randolph-2020" }];

const billingSite = (columns = COLUMNS) => testSite({ isps, import: { lines: { columns } } });
const row = (id, { port = id, speed = "10M/1M", start = "2025-01-01", end = "", phone = "" } = {}) =>
  `${id},ACME NET INC,dslam-1,${port},${speed},${start},${end},${phone}\n`;
const list = (site, asOf, ...rows) => load(site, "lines", HEADER + rows.join(""), { asOf });
const history = (site, id) =>
  findLine(site.ledger, id).spans.map(
    ({ start, end, port, downBps }) => `${start} ${end ?? "on"} ${port} ${downBps / 1e6}`,
  );

async function siteWith(...rows) {
  const site = billingSite();
  await list(site, "2026-03-01", ...rows);
  return site;
}

describe("a billing system's own headings", () => {
  test.each([
    ["6M/768K", 6e6, 768e3],
    ["1.5 Mbps / 384 kbps", 1.5e6, 384e3],
    ["25/3 Mbps", 25e6, 3e6],
    ["1 Gbit/s / 500 Mbit/s", 1e9, 5e8],
    ["DSL 12m x 1m Home", 12e6, 1e6],
  ])("the speed %s is read", async (speed, downBps, upBps) => {
    expect(findLine((await siteWith(row("A", { speed }))).ledger, "A").spans).toMatchObject([{ downBps, upBps }]);
  });

  test.each(["6/768K", "6M/768", "10/1", "100M", "Gold", "6MB/1MB", "6/1 MB", "ADSL2 6M/1M/3"])(
    "the speed %s is refused",
    async (speed) => {
      expect((await refusal(billingSite(), "lines", HEADER + row("A", { speed })))[0]).toMatch(/^in.csv:2: speed: /);
    },
  );

  test("a heading may give the unit, and comes before a column with linemeter's own name", async () => {
    const site = billingSite({ ...COLUMNS, speed: "Rate (Mbps)" });
    const file = "Line,Circuit ID,Carrier,Node,Port,Rate (Mbps),Installed\n7,A,acme,dslam-1,p,10/1,2025-01-01\n";
    expect((await load(site, "lines", file)).notes).toEqual([
      'Columns ignored: "Line".',
      'Columns that the settings name, but the file lacks: "Disc", "TN".',
    ]);
    expect(history(site, "A")).toEqual(["2025-01-01 on p 10"]);
  });

  test("a file with linemeter's own headings still loads", async () => {
    const file = "line,isp,device,port,down,up,start,package\nA,acme,dslam-1,p,6M,768K,2025-01-01,\n";
    expect(await load(billingSite(), "lines", file)).toMatchObject({ added: 1, notes: [] });
  });

  test("a missing heading is named as the settings give it, and one heading cannot be two columns", async () => {
    const [problem] = await refusal(billingSite(), "lines", HEADER.replace("Node", "Shelf") + row("A"));
    expect(problem).toMatch(/lacks "Node" for device .*import.lines.columns/);
    expect(() => billingSite({ down: "Rate", up: "rate" })).toThrow(/down has this heading too/);
  });
});

describe("a list as of a date", () => {
  test("changes lines from that date, and changes nothing on the nights after", async () => {
    const site = await siteWith(row("A"), row("B"));
    const swapped = [row("A", { port: "B", speed: "20M/1M", start: "2026-04-20" }), row("B", { port: "A" })];
    expect(await list(site, "2026-05-01", ...swapped)).toMatchObject({ changed: 2, missing: [] });
    expect(await list(site, "2026-05-02", ...swapped)).toMatchObject({ changed: 0, unchanged: 2 });
    expect(history(site, "A")).toEqual(["2025-01-01 2026-04-30 A 10", "2026-05-01 on B 20"]);
  });

  test("keeps what staff have planned, and what it has no column for", async () => {
    const site = billingSite();
    await load(
      site,
      "lines",
      `${LINES.trim()},bonded\nA,acme,dslam-1,A,10M,1M,2025-01-01,,49.50,,\nA,acme,dslam-1,A2,,,2025-01-01,,,,yes\n`,
    );
    changeLine(site, "A", { from: "2026-06-01", values: { downBps: 30e6 } }, CLERK);
    endLine(site, "A", "2026-08-31", CLERK);
    await list(site, "2026-05-01", row("A", { port: "C", speed: "20M/1M" }));
    expect(history(site, "A")).toEqual([
      "2025-01-01 2026-04-30 A 10",
      "2026-05-01 2026-05-31 C 20",
      "2026-06-01 2026-08-31 C 30",
    ]);
    expect(findLine(site.ledger, "A").spans.map((span) => `${span.monthlyCharge} ${span.bonded[0].port}`)).toEqual(
      Array(3).fill("49.5 A2"),
    );
  });

  test("lists the lines that it lacks, ends none, and keeps an alarm up until they are dealt with", async () => {
    const site = await siteWith(row("A"), row("B"), row("gone", { end: "2026-02-01" }));
    const { missing, notes } = await list(site, "2026-05-01", row("A"));
    expect([missing, history(site, "B")]).toEqual([["B"], ["2025-01-01 on B 10"]]);
    expect(notes).toEqual([expect.stringMatching(/lacks 1 line still in service and charged for: "B"/)]);
    expect(raisedAlarms(site.ledger, CLERK.nowMs)).toMatchObject([{ kind: "lines-missing" }]);
    endLine(site, "B", "2026-04-30", CLERK);
    await list(site, "2026-05-02", row("A"));
    expect(raisedAlarms(site.ledger, CLERK.nowMs)).toEqual([]);
  });

  test("ends a line on the day that it gives, so that the port's next line fits, but not in a closed period", async () => {
    const site = await siteWith(row("A"), row("B"));
    await closePeriod(site, { period: "2026-03" }, CLERK);
    const rows = [
      row("A", { end: "2026-04-27" }),
      row("next", { port: "A", start: "2026-04-28" }),
      row("B", { end: "2026-03-10" }),
    ];
    const { notes, corrections } = await list(site, "2026-05-01", ...rows);
    expect([...history(site, "A"), ...history(site, "B"), corrections]).toEqual([
      "2025-01-01 2026-04-27 A 10",
      "2025-01-01 2026-03-31 B 10",
      [],
    ]);
    expect(notes).toEqual([
      'Ended by the file: "A".',
      expect.stringMatching(/^Ended on the last day that is closed.*"B"/),
    ]);
    expect(await list(site, "2026-05-02", ...rows)).toMatchObject({ changed: 0, notes: [] });
  });

  test("says so when it puts a line back in service, and moves an installation that is still to come", async () => {
    const site = await siteWith(row("A", { end: "2026-03-31" }), row("B", { start: "2026-05-10" }));
    const { notes } = await list(site, "2026-05-01", row("A"), row("B", { start: "2026-05-20" }));
    expect([...history(site, "A"), ...history(site, "B")]).toEqual([
      "2025-01-01 2026-03-31 A 10",
      "2026-05-01 on A 10",
      "2026-05-20 on B 10",
    ]);
    expect(notes).toEqual([expect.stringMatching(/^Put back in service.*"A"/)]);
  });

  test("is refused if a new line takes a port for days on which another had it", async () => {
    const site = await siteWith(row("A"));
    const [problem] = await refusal(site, "lines", HEADER + row("A", { port: "C" }) + row("B", { port: "A" }), {
      asOf: "2026-05-01",
    });
    expect(problem).toMatch(/are both on port "A"/);
    expect((await refusal(site, "orders", "order,line,direction,amount,from\n", { asOf: "today" }))[0]).toMatch(
      /only a file of lines/,
    );
  });
});

test("a subscriber is changed apart from the line, and only by the columns that a file has", async () => {
  const site = await siteWith(row("A", { phone: "555-0101" }));
  await load(site, "lines", `${LINES.trim()},subscriber,address\n${lineRow("A").trim()},Jo Doe,"1 Elm St\nApt 2"\n`);
  expect(subscriberOf(site.ledger, "A")).toEqual({
    id: "A",
    subscriber: "Jo Doe",
    address: "1 Elm St, Apt 2",
    phone: "555-0101",
  });
  expect(await list(site, "2026-05-01", row("A"))).toMatchObject({ changed: 1 });
  expect(subscriberOf(site.ledger, "A")).toMatchObject({ subscriber: "Jo Doe", phone: null });
  expect(trail(site)).toEqual(["line.added A acme A", ...Array(3).fill("subscriber.changed A acme A")]);
});
