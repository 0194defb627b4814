import { expect, test } from "vitest";
import { confirmedPatterns, confirmPattern, withdrawPattern } from "../../../collector/inventory/port-matching.ts";
import { proposeMatches } from "../../../collector/inventory/port-proposals.ts";
import { findLine } from "../../../collector/ledger/inventory.ts";
import { ingestPolls } from "../../../collector/readings/ingest.ts";
import { checkPattern } from "../../../collector/rules/port-patterns.ts";
import { CLERK, LINES, lineRow, load, trail } from "../../support/imports.ts";
import { poll, putLine, reading, testSite } from "../../support/site.ts";

const { nowMs } = CLERK;
const SOLD = [2, 3, 5, 8];
const ADSL = { from: "{a}-{b}-{c}", to: "adsl {a-1}/{b}/{c}", devices: ["dslam-1"] };
const portOf = (site, line) =>
  findLine(site.ledger, line)
    .spans.map(({ port }) => port)
    .join();

/** A device with ports 1 to 12, of which those in `SOLD` are up and have lines under the billing system's names. */
function putDevice(site, own, written, { device = "dslam-1", up = SOLD } = {}) {
  const numbers = Array.from({ length: 12 }, (_, at) => at + 1);
  const readings = numbers.map((n) => reading(own(n), nowMs, 1, 1, { status: up.includes(n) ? "up" : "down" }));
  ingestPolls(site, [poll(readings, { device })], nowMs);
  for (const n of SOLD) putLine(site, `${device === "dslam-1" ? "L" : device}${n}`, { device, port: written(n) });
  return site;
}
const adslSite = (more) =>
  putDevice(
    testSite(),
    (n) => `adsl 0/3/${n}`,
    (n) => `1-3-${n}`,
    more,
  );

test.each([
  ["{a}-{b}-{c}", "adsl {a-1}/{b}/{c}", (n) => `1-3-${n}`, (n) => `adsl 0/3/${n}`],
  ["{a}/{b}", "adsl 0/{a}/{b-1}", (n) => `03/0${n + 1}`, (n) => `adsl 0/3/${n}`],
  ["S7-{a}-{b}", "DSL{a}.{b:2}", (n) => `S7-3-${n}`, (n) => `DSL3.${String(n).padStart(2, "0")}`],
  ["{a}/{b}/{c}", "{a-1}/{b}/{c}", (n) => `1/3/${n}`, (n) => `0/3/${n}`],
  ["{a}:{b}", "Ont {a}/{b}/g1", (n) => `4:${n}`, (n) => `Ont 4/${n}/g1`],
])("%s to %s is proposed, and nothing changes", async (from, to, written, own) => {
  const site = putDevice(testSite(), own, written);
  const { proposals, others } = await proposeMatches(site, nowMs);
  expect(proposals).toMatchObject([{ lines: 4, isTied: false }]);
  expect(proposals[0].choices[0]).toMatchObject({ from, to, matched: 4, up: 4 });
  expect([others, portOf(site, "L2")]).toEqual([[], written(2)]);
});

test("patterns that the counts cannot tell apart are said to be tied, unless the site's other devices decide", async () => {
  const site = adslSite({ up: [] });
  const [tied] = (await proposeMatches(site, nowMs)).proposals;
  expect([tied.isTied, tied.choices.map(({ to }) => to.split("/")[2])]).toEqual([true, ["{c}", "{c-1}", "{c+1}"]]);
  putDevice(
    site,
    (n) => `adsl 0/3/${n}`,
    (n) => `1-3-${n + 1}`,
    { device: "east" },
  );
  const { proposals } = await proposeMatches(site, nowMs);
  expect(proposals).toMatchObject([{ lines: 8, isTied: false }]);
  expect(proposals[0].choices[0]).toMatchObject({ to: "adsl {a-1}/{b}/{c-1}", devices: ["dslam-1", "east"] });
});

test("a confirmed pattern moves the lines, and the billing system's list then loads unchanged", async () => {
  const site = adslSite();
  expect(confirmPattern(site, ADSL, CLERK)).toEqual({ lines: ["L2", "L3", "L5", "L8"], unread: 0 });
  expect(trail(site)).toContain("pattern.confirmed dslam-1 null null");
  const file = LINES + [...SOLD, 9, 99].map((n) => lineRow(`L${n}`, { port: `1-3-${n}` })).join("");
  const { notes, ...counts } = await load(site, "lines", file, { asOf: "2026-05-01" });
  expect([counts.added, counts.unchanged, portOf(site, "L9")]).toEqual([2, 4, "adsl 0/3/9"]);
  expect(notes).toEqual([expect.stringMatching(/puts 1 line on ports that their devices have never shown/)]);
  putLine(site, "elsewhere", { device: "west" });
  expect(await proposeMatches(site, nowMs)).toEqual({
    proposals: [],
    others: [{ line: "L99", device: "dslam-1", port: "adsl 0/3/99", written: "1-3-99" }],
    unreadDevices: ["west"],
  });
  confirmPattern(site, { ...ADSL, from: "1-3-99", to: "adsl 0/3/12" }, CLERK);
  expect([portOf(site, "L99"), (await load(site, "lines", file, { asOf: "2026-05-02" })).unchanged]).toEqual([
    "adsl 0/3/12",
    6,
  ]);
});

test("a line typed in under billing's name is offered only the confirmed pattern, even if a neighbour is up", async () => {
  const site = adslSite({ up: [...SOLD, 11] });
  confirmPattern(site, ADSL, CLERK);
  putLine(site, "typed", { port: "1-3-10" });
  const [{ choices }] = (await proposeMatches(site, nowMs)).proposals;
  expect(choices).toMatchObject([ADSL]);
  expect([confirmPattern(site, choices[0], CLERK).lines, portOf(site, "typed")]).toEqual([["typed"], "adsl 0/3/10"]);
});

test("a wrong pattern is corrected or withdrawn, and a line that was entered by the device's name stays", async () => {
  const site = adslSite();
  confirmPattern(site, { ...ADSL, to: "adsl {a-1}/{b}/{c+1}" }, CLERK);
  await load(site, "lines", LINES + lineRow("later", { port: "1-3-9" }) + lineRow("own", { port: "adsl 0/3/12" }));
  const ports = () => ["L2", "L3", "later", "own"].map((line) => portOf(site, line));
  confirmPattern(site, ADSL, CLERK);
  expect([ports(), confirmedPatterns(site)]).toEqual([
    ["adsl 0/3/2", "adsl 0/3/3", "adsl 0/3/9", "adsl 0/3/12"],
    [ADSL],
  ]);
  withdrawPattern(site, { from: ADSL.from, reason: "wrong" }, CLERK);
  expect([ports(), confirmedPatterns(site)]).toEqual([["1-3-2", "1-3-3", "1-3-9", "adsl 0/3/12"], []]);
});

test("a pattern is refused whole if it gives two lines one port, or would rename a port that the device has", () => {
  const site = adslSite();
  putLine(site, "own", { port: "adsl 0/3/8" });
  expect(() => confirmPattern(site, ADSL, CLERK)).toThrow(/"L8" and "own" are both on port/);
  expect(() => confirmPattern(site, { ...ADSL, from: "adsl 0/3/{a}", to: "adsl 0/3/{a+1}" }, CLERK)).toThrow(
    /of its own/,
  );
  expect([portOf(site, "L2"), confirmedPatterns(site)]).toEqual(["1-3-2", []]);
});

test.each([
  ["{a}{b}", "{a}/{b}"],
  ["{a}-{a}", "{a}"],
  ["{a}-{b}", "p{a}"],
  ["{a}", "{a}/{b}"],
  ["{a+1}", "{a}"],
  ["{a}", "{a*2}"],
])("%s to %s is no pattern", (from, to) => {
  expect(() => checkPattern({ from, to })).toThrow();
});
