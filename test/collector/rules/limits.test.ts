import fc from "fast-check";
import { expect, test } from "vitest";
import { blocksOver, capacityNeeded, overageCost, priceOrder } from "../../../collector/rules/limits.ts";
import { rulebookOf } from "../../../collector/rules/rulebook.ts";
import { amounts, lineOf, order, termsFor, work } from "../../support/rules.ts";

const GB = 10n ** 9n;
const limitsOf = ({ limits }) => [limits.down.bytes, limits.up.bytes];

test.each([
  ["10 Mbps", "1 Mbps", 30n * GB, 3n * GB],
  ["1.5 Mbps", "768 kbps", 4_500_000_000n, 2_304_000_000n],
  ["1 Gbps", "1500 bps", 3000n * GB, 4_500_000n],
])("%s down and %s up allow 3,000 KB for each kbps", (down, up, ...bytes) => {
  expect(limitsOf(work(termsFor(), "2026-03", { line: lineOf({ down, up }) }))).toEqual(bytes);
});

test.each([
  [30n * GB, []],
  [30n * GB + 1n, ["0.10"]],
  [30n * GB + 1_000_000n, ["0.10"]],
  [30n * GB + 1_000_001n, ["0.20"]],
  [31n * GB, ["100.00"]],
  [2n ** 60n, ["115292147460.70"]],
])("%i bytes against 30 GB cost %j", (down, cost) => {
  expect(amounts(work(termsFor(), "2026-03", { down }), "overage")).toEqual(cost);
});

test("unused allowance in one direction does not offset the other", () => {
  const { records } = work(termsFor(), "2026-03", { up: 3n * GB + 2_500_000n });
  expect(records.filter((record) => record.kind === "overage")).toMatchObject([{ direction: "up", quantity: "3" }]);
});

test("each order is rounded up separately, raises the limit, and is charged though unused", () => {
  const working = work(termsFor(), "2026-03", { orders: [order("1001 KB"), order("1 B", { id: "o2" })] });
  expect(limitsOf(working)).toEqual([30n * GB + 3_000_000n, 3n * GB]);
  expect(amounts(working, "capacity")).toEqual(["0.20", "0.10"]);
});

test("an order is charged in full in the periods that it covers, while the line is in service", () => {
  const terms = termsFor();
  const charged = (facts) =>
    ["2026-02", "2026-03", "2026-04", "2026-05"].map((period) =>
      amounts(work(terms, period, facts), "capacity").join(),
    );
  expect(charged({ orders: [order("1 GB", { from: "2026-03", through: "2026-04" })] })).toEqual([
    "",
    "100.00",
    "100.00",
    "",
  ]);
  expect(charged({ orders: [order("1 GB")], line: lineOf({ end: "2026-03-01" }) })).toEqual([
    "100.00",
    "100.00",
    "",
    "",
  ]);
});

test.each([
  [{}, [60n * GB, 6n * GB]],
  [{ limit_speed: "lowest" }, [30n * GB, 3n * GB]],
  [{ limit_speed: "last" }, [30n * GB, 6n * GB]],
  [{ limit_prorated: "yes" }, [42n * GB, 4_200_000_000n]],
  [{ limit_per_kbps: "3 KB" }, [60_000_000n, 6_000_000n]],
])("a part period with a change of speed, under the interpretation %j", (interpretation, bytes) => {
  const line = lineOf(
    { down: "20 Mbps", start: "2026-03-11", end: "2026-03-14" },
    { up: "2 Mbps", start: "2026-03-15" },
  );
  expect(limitsOf(work(termsFor({ interpretation }), "2026-03", { line }))).toEqual(bytes);
});

test("a prorated part of a period stretched by a new bill day allows its days", () => {
  const terms = termsFor({
    interpretation: { limit_prorated: "yes" },
    changes: [{ from: "2026-04-15", bill_day: 15 }],
  });
  expect(limitsOf(work(terms, "2026-03", { line: lineOf({ start: "2026-03-06" }) }))).toEqual([40n * GB, 4n * GB]);
});

test.each([
  [{ block_size: "1 GB" }, "0.20"],
  [{ block_size: "1 GB", overage_blocks: "full" }, "0.10"],
  [{ overage_price: "0.0001" }, "0.15"],
])("1.5 GB over, under the interpretation %j, costs %s", (interpretation, cost) => {
  expect(amounts(work(termsFor({ interpretation }), "2026-03", { down: 31_500_000_000n }), "overage")).toEqual([cost]);
});

test("waived overage keeps its record and quantity, and ordered capacity is still charged", () => {
  const working = work(termsFor({ overage: "waive" }), "2026-03", { down: 32n * GB, orders: [order("1 GB")] });
  expect([amounts(working, "overage"), amounts(working, "capacity")]).toEqual([["0.00"], ["100.00"]]);
  const overage = working.records.find((record) => record.kind === "overage");
  expect(overage).toMatchObject({ quantity: "1000", note: expect.stringContaining("Waived") });
});

test.each(["order", "restrict"])("the %s policy charges overage as usual", (overage) => {
  expect(amounts(work(termsFor({ overage }), "2026-03", { down: 31n * GB }), "overage")).toEqual(["100.00"]);
});

test("an access tariff reports transfer, with no limit and no capacity", () => {
  const terms = termsFor({ tariff: "us-lec-florida" });
  const { records } = work(terms, "2026-03", {
    line: lineOf({ charge: 300 }),
    down: 900n * GB,
    orders: [order("1 GB")],
  });
  expect(records.map(({ kind, limit }) => `${kind} ${limit}`)).toEqual(["transfer null", "transfer null", "line null"]);
  expect(priceOrder(rulebookOf(terms, "2026-03"), GB)).toBeNull();
});

test("the capacity needed is the smallest order that clears the overage, and costs the same", () => {
  const book = rulebookOf(termsFor(), "2026-03");
  const property = fc.property(fc.bigInt(0n, 2n ** 62n), fc.bigInt(1n, 2n ** 40n), (limit, excess) => {
    const [used, needed] = [limit + excess, capacityNeeded(book, limit + excess, limit)];
    expect(blocksOver(book, used, limit + needed.bytes)).toBe(0n);
    expect(blocksOver(book, used, limit + needed.bytes - 1_000_000n)).toBe(1n);
    expect(needed.amount).toEqual(overageCost(book, blocksOver(book, used, limit)));
  });
  fc.assert(property, { seed: 3 });
  expect(capacityNeeded(book, GB, GB)).toBeNull();
});
