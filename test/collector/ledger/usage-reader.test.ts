import fc from "fast-check";
import { expect, test } from "vitest";
import { eachLine, factsOfLines, findLineFacts } from "../../../collector/ledger/inventory.ts";
import { lineUsage } from "../../../collector/ledger/usage.ts";
import { portDailyUsage, UsageReader } from "../../../collector/ledger/usage-reader.ts";
import { addLongStep, addUsage } from "../../../collector/ledger/usage-writes.ts";
import { dayNumber } from "../../../collector/rules/calendar.ts";
import { report, siteOfLines } from "../../support/month-end.ts";
import { putLine, testSite } from "../../support/site.ts";

const DAYS = { first: "2025-03-01", last: "2025-03-04" };
const FIRST = dayNumber(DAYS.first);

const bytes = fc.oneof(
  { weight: 30, arbitrary: fc.bigInt(0n, 10n ** 12n) },
  { weight: 1, arbitrary: fc.bigInt(2n ** 52n, 2n ** 53n + 9n) },
  { weight: 1, arbitrary: fc.bigInt(-5n, 2n ** 59n) },
);
const dayOfPort = fc.record({
  down: bytes,
  up: bytes,
  downMs: fc.integer({ min: 1, max: 86_400_000 }),
  shortfallMs: fc.constantFrom(...Array(12).fill(0), 1),
  narrow: fc.constantFrom(0, 0, 0, 1),
  step: fc.option(fc.record({ direction: fc.constantFrom("down", "up"), bytes, reach: fc.nat(2) }), { freq: 2 }),
});
/** Each has the days from the one before the period through the one after. */
const port = fc.record({
  idStep: fc.constantFrom(1, 1, 1, 1, 1, 1, 3, 40),
  start: fc.constantFrom("2025-01-01", "2025-01-01", "2025-01-01", "2025-03-02"),
  days: fc.array(fc.option(dayOfPort), { minLength: 6, maxLength: 6 }),
});

/** Sells and fills the ports, with ids that cross from one block into the next. */
function fill(site, ports) {
  const { ledger } = site;
  ledger.sql("INSERT INTO devices (id, name) VALUES (1, 'dslam-1')").run();
  let id = 230;
  return ports.map(({ idStep, start, days }) => {
    id += idStep;
    ledger.sql("INSERT INTO ports (id, device, name, first_seen_ms) VALUES (?, 1, ?, 0)").run(id, `p${id}`);
    putLine(site, `p${id}`, { start });
    for (const [at, used] of days.entries()) {
      if (!used) continue;
      const [day, { step }] = [FIRST - 1 + at, used];
      addUsage(ledger, day, [{ ...used, portId: id, upMs: used.downMs - used.shortfallMs }]);
      if (step) addLongStep(ledger, id, day, { ...step, firstDay: day - step.reach, lastDay: day + step.reach });
    }
    return { id };
  });
}

test("a reader that many ports share gives what each gives by itself, however large the figures", () => {
  const site = testSite();
  const { ledger } = site;
  const agrees = (drawn) =>
    ledger.tryOut(() => {
      const ports = fill(site, drawn);
      const lines = [...eachLine(ledger, "acme")].map(({ line }) => line);
      const alone = lines.map((line) => lineUsage(ledger, line, DAYS));
      const [fresh, afterDaily] = [new UsageReader(ledger, DAYS), new UsageReader(ledger, DAYS)];
      expect([...afterDaily.daily(ports)]).toEqual(ports.map((each) => [each, portDailyUsage(ledger, each.id, DAYS)]));
      for (const reader of [fresh, afterDaily]) {
        expect(lines.map((line) => lineUsage(ledger, line, DAYS, reader))).toEqual(alone);
      }
    });
  fc.assert(fc.property(fc.array(port, { minLength: 40, maxLength: 60 }), agrees), { seed: 19, numRuns: 15 });
});

test("a reader sums neighbouring ports in one scan, and so does not see later writes", () => {
  const site = testSite();
  const used = { down: 7n, up: 1n, downMs: 1000, shortfallMs: 0, narrow: 0 };
  const ports = fill(site, Array(20).fill({ idStep: 1, start: "2025-01-01", days: [null, used, used] }));
  const reader = new UsageReader(site.ledger, DAYS);
  const total = ({ id }) => reader.total(id, { first: FIRST, last: FIRST + 3 });
  ports.slice(0, 10).forEach(total);
  site.ledger.sql("DELETE FROM usage").run();
  expect(total(ports.at(-1))).toEqual({ down: 14n, up: 2n, meteredMs: 2000, restsOn32Bits: false });
});

test("lines read by the page or by a list have the facts that each has by itself", () => {
  const site = siteOfLines(600);
  putLine(site, "line-1 of another ISP", { isp: "other" });
  const all = [...eachLine(site.ledger, "acme")].map(({ line }) => line.id);
  const ids = [0, 249, 250, 599].map((at) => all[at]);
  for (const id of ids) report(site, `T-${id}`, id, "2025-03-02T00:00Z", "2025-03-04T00:00Z");
  for (const id of [...ids, "line-1 of another ISP"]) {
    site.ledger.sql("INSERT INTO orders VALUES (?, ?, 'down', 5, '2025-03', NULL)").run(`O-${id}`, id);
  }
  const alone = ids.map((id) => findLineFacts(site.ledger, id));
  expect(new Set(all).size).toBe(600);
  expect(alone.map(({ orders, outages }) => [orders.length, outages.length])).toEqual(Array(4).fill([1, 1]));
  expect([...eachLine(site.ledger, "acme")].filter(({ orders }) => orders.length > 0)).toEqual(alone);
  expect(factsOfLines(site.ledger, ["unknown", ...ids.toReversed()])).toEqual(alone);
});
