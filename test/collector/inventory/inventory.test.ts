import { expect, test } from "vitest";
import { enterOrder } from "../../../collector/billing/orders.ts";
import { describeChange } from "../../../collector/inventory/describe.ts";
import { addLine, endLine } from "../../../collector/inventory/lines.ts";
import { endOrder, saveOrder } from "../../../collector/inventory/orders.ts";
import { reportOutage, restoreOutage } from "../../../collector/inventory/outages.ts";
import { withdrawEntry } from "../../../collector/inventory/withdrawal.ts";
import { recentAudit } from "../../../collector/ledger/audit.ts";
import { findLineFacts, findOutage } from "../../../collector/ledger/inventory.ts";
import { listAudit, listOrders, listOutages, listSpans } from "../../../collector/ledger/listings.ts";
import { CLERK, trail } from "../../support/imports.ts";
import { testSite } from "../../support/site.ts";

const ORDER = { id: "o1", line: "a", direction: "down", bytes: 1_001_000n, from: "2026-03", through: null };
const later = (minutes) => ({ ...CLERK, nowMs: CLERK.nowMs + minutes * 60_000 });

function line(id, more = {}) {
  const span = { device: "d", port: id, downBps: 1e7, upBps: 1e6, start: "2025-01-01", end: null };
  return { id, isp: "acme", spans: [{ ...span, monthlyCharge: null, moved: false, ...more }] };
}

function stocked() {
  const site = testSite();
  for (const id of ["a", "b"]) addLine(site, line(id), CLERK);
  return site;
}

test("adding a line is safe to repeat, and never takes another's id or port", () => {
  const site = stocked();
  expect(addLine(site, line("a"), CLERK).outcome).toBe("unchanged");
  expect(() => addLine(site, line("a", { port: "9" }), CLERK)).toThrow('there is already a line "a"');
  expect(() => addLine(site, line("c", { port: "a" }), CLERK)).toThrow("are both on port");
  expect(trail(site)).toHaveLength(2);
});

test("a change to a field is told apart from one to a nested field of the same name", () => {
  const [before, after] = [1e6, 2e6].map((downBps) => ({ downBps, limit: { downBps: 5e5, open: downBps > 1e6 } }));
  expect(describeChange(before, after, "UTC")).toBe("down 1 Mbps -> 2 Mbps, limit open (none) -> yes");
});

test("ending a line frees its port, and the audit trail says who, why and what changed", () => {
  const site = stocked();
  endLine(site, "a", "2026-03-31", CLERK, "moved away");
  const [{ before, after, ...entry }] = recentAudit(site.ledger, { limit: 1 });
  expect(entry).toMatchObject({ actor: "clerk", timeMs: CLERK.nowMs, reason: "moved away" });
  expect(describeChange(before, after, site.zone)).toBe("end (none) -> 2026-03-31");
  addLine(site, line("c", { port: "a", start: "2026-04-01" }), CLERK);
  expect(() => endLine(site, "a", "2026-04-01", CLERK)).toThrow("are both on port");
  expect(() => endLine(site, "b", "2024-01-01", CLERK)).toThrow("before its start");
  expect([...listSpans(site.ledger, { on: "2026-04-01" })].map((span) => span.line)).toEqual(["b", "c"]);
});

test("an order is priced in whole blocks, and covers no period after it is ended", () => {
  const site = stocked();
  expect(enterOrder(site, ORDER, CLERK, {}).price.toFixed(2)).toBe("0.20");
  endOrder(site, "o1", "2026-04", CLERK);
  expect(["2026-04", "2026-05"].map((period) => [...listOrders(site.ledger, { period })].length)).toEqual([1, 0]);
});

test("reporting or restoring an outage again moves none of its times", () => {
  const site = stocked();
  reportOutage(site, { id: "t1", lines: ["a", "b"] }, {}, CLERK);
  reportOutage(site, { id: "t1", lines: ["a", "b"] }, { cause: "company" }, later(1));
  restoreOutage(site, { id: "t1", line: "a" }, {}, later(2));
  expect([...listOutages(site.ledger, { open: true })]).toMatchObject([{ line: "b" }]);
  restoreOutage(site, { id: "t1" }, {}, later(3));
  restoreOutage(site, { id: "t1" }, {}, later(4));
  expect(findOutage(site.ledger, "t1")).toMatchObject([
    { reportedMs: CLERK.nowMs, restoredMs: later(2).nowMs, cause: "company" },
    { reportedMs: CLERK.nowMs, restoredMs: later(3).nowMs, cause: "company" },
  ]);
});

test("an outage is reported on all of its lines or on none", () => {
  const site = stocked();
  expect(() => reportOutage(site, { id: "t1", lines: ["a", "z"] }, {}, CLERK)).toThrow('no line "z"');
  expect(findOutage(site.ledger, "t1")).toEqual([]);
});

test("a line is withdrawn with its orders and reports only when asked, and the trail keeps them", () => {
  const site = stocked();
  saveOrder(site, ORDER, CLERK);
  reportOutage(site, { id: "t1", lines: ["a", "b"] }, {}, CLERK);
  const request = { kind: "line", id: "a", reason: "entered twice" };
  expect(() => withdrawEntry(site, request, CLERK)).toThrow('has orders or outage reports ("o1", "t1")');
  withdrawEntry(site, { ...request, all: true }, CLERK);
  expect(findLineFacts(site.ledger, "a")).toBeUndefined();
  expect(findOutage(site.ledger, "t1")).toMatchObject([{ line: "b" }]);
  expect(trail(site).slice(-3)).toEqual([
    "order.withdrawn o1 acme a",
    "outage.withdrawn t1 acme a",
    "line.withdrawn a acme a",
  ]);
  const [withdrawn] = listAudit(site.ledger, { action: "order" });
  expect(JSON.parse(withdrawn.before)).toEqual({ ...ORDER, bytes: "1001000" });
});

test.each([
  [{ kind: "order", id: "o9", reason: "x" }, 'there is no order "o9"'],
  [{ kind: "outage", id: "t9", line: "a", reason: "x" }, 'there is no outage "t9" on line "a"'],
  [{ kind: "adjustment", id: "j9", reason: "x" }, 'there is no adjustment "j9"'],
  [{ kind: "line", id: "a", reason: " " }, "the reason is empty"],
])("withdrawing %j is refused", (request, message) => {
  expect(() => withdrawEntry(stocked(), request, CLERK)).toThrow(message);
});
