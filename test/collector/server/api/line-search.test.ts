import fc from "fast-check";
import { expect, test } from "vitest";
import { claimDevice } from "../../../../collector/ledger/ports.ts";
import { dropStanding, putStanding } from "../../../../collector/ledger/standings.ts";
import { levelTotals } from "../../../../collector/ledger/summary-view.ts";
import { searchFor } from "../../../../collector/rules/search.ts";
import { everyLine, searchLines } from "../../../../collector/server/api/line-search.ts";
import { testSite } from "../../../support/site.ts";

const LEVELS = ["over", "near", "ok"];
const some = (...values) => fc.constantFrom(...values);
const figure = fc.bigInt(0n, 3n);

const rows = fc.record({
  line: fc.tuple(some("Ab", "abc", "a_c%", 'x"y\\'), fc.nat(30)).map((parts) => parts.join("-")),
  isp: some("acme", "rival", "third"),
  device: some("east-1", "east-2", "west"),
  port: some("1/1", "1/2", "dsl 1"),
  level: some(...LEVELS),
  percent: some(-1, 0, 80.5, 120),
  downUsed: figure,
  upUsed: figure,
  overageCents: figure,
  creditCents: figure,
  state: some("up", "down", "unknown", null),
  downSyncBps: some(5, 20, null),
});

const views = fc.record(
  {
    sort: some("percent", "line", "device", "down", "up", "overage"),
    descending: fc.boolean(),
    q: some("a", "AB", "abc", "a_c", "%", 'x"y', "\\", "east", "1/1", "c-1", "none", "a OR b"),
    isp: some("acme", "rival"),
    device: some("east-1", "west"),
    levels: fc.subarray(LEVELS, { minLength: 1 }),
    state: some("up", "down"),
    slowSync: some(true),
  },
  { requiredKeys: ["sort", "descending"] },
);

/** Few views keep many filters, or nearly all would be empty. */
const sparseViews = fc
  .tuple(views, fc.subarray(["q", "isp", "device", "levels", "state", "slowSync"], { maxLength: 3 }))
  .map(([view, kept]) =>
    Object.fromEntries(Object.entries(view).filter(([key]) => ["sort", "descending", ...kept].includes(key))),
  );

const KEYS = {
  percent: ["percent"],
  line: [],
  device: ["device", "port"],
  down: ["downUsed"],
  up: ["upUsed"],
  overage: ["overageCents"],
};

function expected(summary, view) {
  const compare = (a, b) =>
    [...KEYS[view.sort], "line"].map((key) => (a[key] < b[key] ? -1 : +(a[key] > b[key]))).find(Boolean);
  return [...summary.values()]
    .filter(searchFor(view.q ?? ""))
    .filter((row) => ["isp", "device", "state"].every((key) => view[key] === undefined || row[key] === view[key]))
    .filter((row) => (view.levels ?? LEVELS).includes(row.level) && (!view.slowSync || row.downSyncBps === 5))
    .sort((a, b) => (view.descending ? compare(b, a) : compare(a, b)))
    .map(({ line }) => line);
}

/** A usage summary whose lines have been added, changed and dropped many times. */
function churnedSummary() {
  const [{ ledger }, summary] = [testSite(), new Map()];
  const rest = { period: "2026-04", downBps: 10, upBps: 1, unmetered: 0, asOfMs: 0 };
  ledger.write(() => {
    for (const device of ["east-1", "west"]) claimDevice(ledger, device);
    for (const [at, row] of fc.sample(rows, { numRuns: 600, seed: 1 }).entries()) {
      if (at % 5 === 0) dropStanding(ledger, row.line);
      else putStanding(ledger, { ...rest, ...row });
      if (at % 5 === 0) summary.delete(row.line);
      else summary.set(row.line, row);
    }
  });
  return { ledger, summary };
}

test("every way of searching gives what filtering and sorting all the lines would", async () => {
  const { ledger, summary } = churnedSummary();
  const bounds = fc.record({ few: some(0, 20, 1000), leading: some(1, 40), slice: some(25, 1000) });
  const paging = fc.record({ offset: fc.nat(6), limit: fc.integer({ min: 1, max: 6 }) });
  const lines = (rows) => rows.map(({ line }) => line);
  const property = fc.asyncProperty(sparseViews, paging, bounds, async (view, { offset, limit }, bound) => {
    const all = expected(summary, view);
    const page = await searchLines(ledger, view, { offset, limit }, bound);
    expect(lines(page.items)).toEqual(all.slice(offset, offset + limit));
    if (page.exact) expect([page.total, page.exact]).toEqual([all.length, true]);
    else expect(page.total > offset + limit && page.total <= all.length).toBe(true);
    if (view.isp) expect(await searchLines(ledger, view, { offset, limit }, { ...bound, few: 0 })).toEqual(page);
    const rest = await searchLines(ledger, { ...view, after: all[offset] }, { offset: 0, limit }, bound);
    if (all[offset]) expect(lines(rest.items)).toEqual(all.slice(offset + 1, offset + 1 + limit));
    expect(lines([...everyLine(ledger, view)].flat())).toEqual(all);
  });
  await fc.assert(property, { seed: 6, numRuns: 400 });
});

test("the totals and the search index stay equal to the usage summary as it changes", () => {
  const { ledger, summary } = churnedSummary();
  for (const total of levelTotals(ledger)) {
    const own = [...summary.values()].filter(({ isp, level }) => isp === total.isp && level === total.level);
    const sum = (of) => own.reduce((all, row) => all + BigInt(of(row)), 0n);
    expect(total).toMatchObject({
      lines: sum(() => 1),
      linesDown: sum((row) => row.state === "down"),
      overageCents: sum((row) => row.overageCents),
      creditCents: sum((row) => row.creditCents),
    });
  }
  expect(levelTotals(ledger)).toHaveLength(9);
  expect(() =>
    ledger.db.exec("INSERT INTO standings_search (standings_search, rank) VALUES ('integrity-check', 1)"),
  ).not.toThrow();
});
