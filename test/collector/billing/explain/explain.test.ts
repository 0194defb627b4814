import fc from "fast-check";
import { expect, test } from "vitest";
import { explanationText } from "../../../../cli/explanation.ts";
import { closePeriod } from "../../../../collector/billing/close.ts";
import { explainLine } from "../../../../collector/billing/explain/explain.ts";
import { exportReadings } from "../../../../collector/billing/explain/readings.ts";
import { importFile } from "../../../../collector/imports/import.ts";
import { withdrawEntry } from "../../../../collector/inventory/withdrawal.ts";
import { HOUR_MS } from "../../../../common/units.ts";
import { at } from "../../../support/rules.ts";
import { testSite } from "../../../support/site.ts";

const NOW = at("2026-04-10");
const CLERK = { actor: "clerk", nowMs: NOW };
const MARCH = { line: "a", period: "2026-03" };
const ISPS = ["acme", "rival"].map((id) => ({ id, tariff: "randolph-2020" }));

const HEADERS = {
  lines: "line,isp,device,port,down,up,start,end",
  readings: "time,device,port,down_octets,up_octets,bits",
  orders: "order,line,direction,amount,from",
  outages: "outage,line,reported,restored,cause",
  adjustments: "adjustment,isp,line,period,amount,reason",
};
const load = (site, kind, ...rows) =>
  importFile(site, kind, site.write(`${kind}.csv`, [HEADERS[kind], ...rows].join("\n")), CLERK);

/** Line `a` has port p1 through March 3, and another ISP's line has it from then on. */
async function sharedPort() {
  const site = testSite({ isps: ISPS });
  await load(
    site,
    "lines",
    "a,acme,d,p1,10 Mbps,1 Mbps,2025-01-01,2026-03-03",
    "b,rival,d,p1,10 Mbps,1 Mbps,2026-03-04,",
  );
  await load(
    site,
    "readings",
    "2026-03-01 00:00,d,p1,1000,1000,64",
    "2026-03-02 00:00,d,p1,32000001000,2000,64",
    "2026-03-02 06:00,d,p1,0,2000,64",
    "2026-03-02 12:00,d,p1,32000002000,2000,64",
  );
  await load(site, "orders", "o1,a,down,1 GB,2026-03");
  await load(site, "outages", "t1,a,2026-03-03 00:00,2026-03-03 12:00,company", "t2,a,2026-03-03 13:00,,customer");
  await load(site, "adjustments", "m1,acme,a,2026-03,-5,goodwill", "m2,acme,,2026-03,-7,for all lines");
  return site;
}

const billed = ({ records }) =>
  records.filter(({ kind }) => kind !== "transfer").map(({ kind, amount }) => `${kind} ${amount}`);
const BILLED = ["capacity 100.00", "overage 100.10", "credit -1.17", "line 70.42", "adjustment -5.00"];

test("an explanation gives each day, each doubt, the limit, orders, outages and records", async () => {
  const explanation = explainLine(await sharedPort(), MARCH, NOW);
  expect(explanation.days).toMatchObject([
    { day: "2026-03-01", down_bytes: "32000000000", metered_percent: 100 },
    { day: "2026-03-02", down_bytes: "1000", metered_percent: 50 },
    { day: "2026-03-03", down_bytes: "0", metered_percent: 0 },
  ]);
  expect(explanation).toMatchObject({
    status: "open",
    metered_percent: 50,
    total: "264.35",
    orders: [{ blocks: "1000" }],
  });
  expect(explanation.doubts.map(({ kind }) => kind)).toContain("held");
  expect(explanation.outages).toMatchObject([
    { outcome: "credited", clause: "2.6.F(1)" },
    { outcome: "denied", clause: "2.6.F(2)" },
  ]);
  expect(billed(explanation)).toEqual(BILLED);
  expect(explanationText(explanation)).toContain(
    "10 Mbps × 3,000,000 bytes a kbps + 1,000,000,000 ordered = 31,000,000,000 bytes",
  );
});

test("an explanation omits the days on which another line had the port, and hides another ISP's line", async () => {
  const site = await sharedPort();
  const explanation = explainLine(site, { ...MARCH, line: "b" }, NOW);
  expect([explanation.days[0].day, explanation.transfer[0].used_bytes, explanation.doubts]).toEqual([
    "2026-03-04",
    "0",
    [],
  ]);
  expect(() => explainLine(site, { ...MARCH, isp: "rival" }, NOW)).toThrow('there is no line "a"');
});

test("a closed period shows its frozen records, and the corrections since", async () => {
  const site = await sharedPort();
  await closePeriod(site, { period: "2026-03" }, CLERK);
  await load(site, "readings", "2026-03-03 00:00,d,p1,32002002000,2000,64");
  await load(site, "adjustments", "m1,acme,a,2026-03,-6,goodwill");
  const explanation = explainLine(site, MARCH, NOW);
  expect(explanation).toMatchObject({ status: "closed", dispute_by: "2026-05-10", total: "263.55" });
  expect(billed(explanation)).toEqual(BILLED);
  expect(explanation.corrections).toMatchObject([
    { corrects: "2026-03/acme/overage/a/down", amount: "0.20", carried_in: "2026-04", status: "open" },
    { kind: "adjustment", amount: "-1.00" },
  ]);
});

test("a line withdrawn after closing can still be explained to the ISP that paid for it", async () => {
  const site = testSite({ isps: ISPS });
  await load(site, "lines", "a,acme,d,p1,10 Mbps,1 Mbps,2025-01-01,");
  await closePeriod(site, { period: "2026-03" }, CLERK);
  withdrawEntry(site, { kind: "line", id: "a", reason: "entered wrongly" }, CLERK);
  expect(explainLine(site, MARCH, NOW).isp).toBe("acme");
  await load(site, "lines", "a,rival,d,p1,10 Mbps,1 Mbps,2025-01-01,");
  const explanation = explainLine(site, { ...MARCH, isp: "acme" }, NOW);
  expect(explanation).toMatchObject({
    isp: "acme",
    service: [],
    days: [],
    total: "0.00",
    corrections: [{ amount: "-70.42" }],
  });
});

test("consecutive doubts with the same detail are explained once", async () => {
  const explanation = explainLine(await sharedPort(), MARCH, NOW);
  const doubts = ["Missed.", "Missed.", "Reset."].map((detail) => ({ ...explanation.doubts[0], detail }));
  expect(explanationText({ ...explanation, doubts })).toMatch(
    /Doubts\n(?: {2}2026.*\n){2} {4}Missed.\n {2}2026.*\n {4}Reset.\n/,
  );
});

test("text from a file cannot forge a line of the explanation", async () => {
  const explanation = explainLine(await sharedPort(), MARCH, NOW);
  expect(explanationText({ ...explanation, isp_name: "x\nTotal\u001b[2J" })).toContain("of x Total [2J, period");
});

test("importing the exported readings into an empty site gives the same bytes on every day", async () => {
  const fault = fc.constantFrom("none", "none", "none", "zero", "restart", "spike");
  const steps = fc.array(fc.tuple(fc.integer({ min: 1, max: 30 }), fc.bigInt(0n, 2_000_000_000n), fault), {
    minLength: 80,
    maxLength: 80,
  });
  const lines = ["a,acme,d,p1,10 Mbps,1 Mbps,2025-01-01,2026-03-10", "a,acme,d,=p2,10 Mbps,1 Mbps,2026-03-11,"];
  const history = (port, bits, all) => {
    let [timeMs, counter] = [at("2026-02-20") + 123, 2n ** BigInt(bits) - 9_000_000_000n];
    return all.map(([hours, bytes, kind]) => {
      timeMs += (hours * HOUR_MS * 2) / 3;
      counter = BigInt.asUintN(bits, kind === "restart" ? bytes : counter + bytes);
      const shown = { zero: 0n, spike: BigInt.asUintN(bits, counter + 10n ** 15n) }[kind] ?? counter;
      return `${new Date(timeMs).toISOString()},d,${port},${shown},${counter},${bits}`;
    });
  };
  for (const all of fc.sample(steps, { seed: 6, numRuns: 4 })) {
    const [site, empty] = [testSite(), testSite()];
    await load(site, "lines", ...lines);
    await load(site, "readings", ...history("p1", 64, all), ...history("=p2", 32, all));
    const { csv, reproduces } = exportReadings(site, MARCH, NOW);
    await importFile(empty, "readings", empty.write("evidence.csv", [...csv].join("")), CLERK);
    await load(empty, "lines", ...lines);
    const bytesOf = (where) => explainLine(where, MARCH, NOW).days.map((day) => [day.down_bytes, day.up_bytes]);
    expect(reproduces).toBe(true);
    expect(bytesOf(empty)).toEqual(bytesOf(site));
    expect(bytesOf(site).some(([down]) => down !== "0")).toBe(true);
  }
});
