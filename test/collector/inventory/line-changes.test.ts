import { expect, test } from "vitest";
import { changeLine } from "../../../collector/inventory/line-changes.ts";
import { findLine } from "../../../collector/ledger/inventory.ts";
import { CLERK } from "../../support/imports.ts";
import { putLine, testSite } from "../../support/site.ts";

/** A line that moves to another port in April, is out of service in June, and ends in September. */
function lineWithHistory() {
  const site = testSite();
  putLine(site, "a", { port: "p1", start: "2026-01-01", end: "2026-03-31" });
  putLine(site, "a", { port: "p2", start: "2026-04-01", end: "2026-05-31", moved: true });
  putLine(site, "a", { port: "p2", start: "2026-07-01", end: "2026-09-30" });
  const history = () =>
    findLine(site.ledger, "a").spans.map(
      ({ start, end, port, downBps, moved }) => `${start} ${end} ${port} ${downBps / 1e6}${moved ? " moved" : ""}`,
    );
  return { site, history, change: (change) => changeLine(site, "a", change, CLERK) };
}

test("a new speed keeps later moves, gaps in service and the last day, and changing it back restores the history", () => {
  const { history, change } = lineWithHistory();
  const before = history();
  change({ from: "2026-03-10", values: { downBps: 2e7 } });
  expect(history()).toEqual([
    "2026-01-01 2026-03-09 p1 10",
    "2026-03-10 2026-03-31 p1 20",
    "2026-04-01 2026-05-31 p2 20 moved",
    "2026-07-01 2026-09-30 p2 20",
  ]);
  expect(change({ from: "2026-03-10", values: { downBps: 2e7 } }).outcome).toBe("unchanged");
  change({ from: "2026-03-10", values: { downBps: 1e7 } });
  expect(history()).toEqual(before);
});

test("a change on or after the day of a move leaves exactly one move to charge", () => {
  const { history, change } = lineWithHistory();
  change({ from: "2026-04-01", values: { downBps: 2e7 } });
  change({ from: "2026-04-20", values: { downBps: 1e7 } });
  expect(history().slice(1, 3)).toEqual(["2026-04-01 2026-04-19 p2 20 moved", "2026-04-20 2026-05-31 p2 10"]);
});

test.each([
  ["2025-12-01", "2025-12-01 2026-03-31 p1 20"],
  ["2026-06-15", "2026-06-15 2026-09-30 p2 20"],
  ["2026-11-01", "2026-11-01 null p2 20"],
])("a change from %s, when the line is not in service, is made only with resume", (from, span) => {
  const { history, change } = lineWithHistory();
  expect(() => change({ from, values: { downBps: 2e7 } })).toThrow(`is not in service on ${from}`);
  change({ from, values: { downBps: 2e7 }, resume: true });
  expect(history()).toContain(span);
});

test("a change to another line's port, or of nothing, is refused", () => {
  const { site, history, change } = lineWithHistory();
  const before = history();
  putLine(site, "b", { port: "p9" });
  expect(() => change({ from: "2026-02-01", values: { port: "p9" } })).toThrow("are both on port");
  expect(() => change({ from: "2026-02-01", values: {} })).toThrow("nothing is to change");
  expect(history()).toEqual(before);
});
