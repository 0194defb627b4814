import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { CAUSES } from "../../../collector/rules/facts.ts";
import { Exact, HOUR_MS, MINUTE_MS } from "../../../common/units.ts";
import { amounts, at, lineOf, order, report, termsFor, work } from "../../support/rules.ts";

const TARIFFS = [
  "randolph-2020",
  "thacker-grigsby-2025",
  "talk-america-washington",
  "us-lec-florida",
  "earthlink-maine",
];
const EARTHLINK = { tariff: "earthlink-maine" };
/** A day's credit is $10. */
const line = lineOf({ charge: 300 });
const credits = (isp, outages, { period = "2026-06", ...facts } = {}) =>
  amounts(work(termsFor(isp), period, { line, outages, ...facts }), "credit").join(" ");
const lasting = (minutes, afterMinutes = 0, more = {}) => {
  const startMs = at("2026-06-05 08:00") + afterMinutes * MINUTE_MS;
  return report(startMs, startMs + minutes * MINUTE_MS, more);
};

describe("the schedules", () => {
  const earthLink = {
    14: "",
    15: 1,
    179: 1,
    180: 2,
    359: 2,
    360: 4,
    540: 6,
    720: 8,
    899: 8,
    900: 10,
    1440: 10,
    1441: 12,
    1620: 12,
    1621: 14,
    2160: 18,
    2161: 20,
    2880: 20,
    2881: 22,
    4320: 30,
    5759: 30,
    5760: 50,
    28800: 300,
  };

  test.each([
    ["earthlink-maine", earthLink],
    ["us-lec-florida", { 1439: "", 1440: 10, 2879: 10, 2880: 20 }],
    ["randolph-2020", { 0: "", 1: 0.01, 120: 0.83, 2160: 15 }],
    ["thacker-grigsby-2025", { 4320: 30 }],
    ["talk-america-washington", { 360: 2.5 }],
  ])("%s credits each length in minutes as its table says", (tariff, table) => {
    for (const [minutes, due] of Object.entries(table)) {
      expect(credits({ tariff }, [lasting(Number(minutes))]), `${minutes} minutes`).toBe(due && (-due).toFixed(2));
    }
  });

  test("multiplying comes before dividing, so an exact half cent rounds up", () => {
    expect(credits({}, [lasting(480)], { line: lineOf({ charge: "70.65" }) })).toBe("-0.79");
  });

  test("a day is 24 hours, also when the clocks change", () => {
    expect(
      credits({ tariff: "us-lec-florida" }, [report("2026-03-07 12:00", "2026-03-08 12:00")], { period: "2026-03" }),
    ).toBe("");
    expect(credits({}, [report("2026-11-01 00:00", "2026-11-02 00:00")], { period: "2026-11" })).toBe("-10.42");
  });

  test.each([
    [{ credit_fractions: "no" }, "-10.00"],
    [{ credit_minimum: "37h" }, ""],
    [{ credit_minimum: "36h" }, "-15.00"],
  ])("36 hours under the interpretation %j earn '%s'", (interpretation, due) => {
    expect(credits({ interpretation }, [lasting(2160)])).toBe(due);
  });
});

describe("creditable time", () => {
  test("the cause company earns credit under all five tariffs, maintenance under the two broadband tariffs, and other causes never", () => {
    const causes = [...CAUSES, null];
    const earning = TARIFFS.map((tariff) =>
      causes.filter((cause) => credits({ tariff }, [lasting(1440, 0, { cause })])).join(),
    );
    expect(earning).toEqual(["company,maintenance", "company,maintenance", "company", "company", "company"]);
  });

  test("credit runs from the report, or from the start of the outage if the site so chooses", () => {
    const late = report("2026-06-10 08:00", "2026-06-11 08:00", { began: "2026-06-09 08:00" });
    expect([credits({}, [late]), credits({ interpretation: { credit_from: "began" } }, [late])]).toEqual([
      "-10.00",
      "-20.00",
    ]);
  });

  test("credit runs until the ISP was notified, under the broadband tariffs only", () => {
    const notifiedAt = (notified) => [report("2026-06-10 08:00", "2026-06-11 08:00", { notified })];
    const due = TARIFFS.map((tariff) => credits({ tariff }, notifiedAt("2026-06-12 08:00")));
    expect(due).toEqual(["-20.00", "-20.00", "-10.00", "-10.00", "-10.00"]);
    expect(credits({}, notifiedAt("2026-06-10 09:00"))).toBe("-10.00");
  });

  test("reports that overlap or touch are joined, but a denied report does not join its neighbours", () => {
    const isp = { tariff: "us-lec-florida" };
    expect(credits(isp, [lasting(720, 720), lasting(720), lasting(5, 10)])).toBe("-10.00");
    expect(credits(isp, [lasting(720), lasting(720, 721), lasting(60, 700, { cause: "customer" })])).toBe("");
  });

  test("EarthLink denies a report made more than 30 days after it began", () => {
    const due = ["2026-05-06 08:00", "2026-05-06 07:59"].map((began) =>
      credits(EARTHLINK, [lasting(60, 0, { began })]),
    );
    expect(due).toEqual(["-1.00", ""]);
  });

  test.each([
    ["two interruptions in a day count as one", {}, [[20], [20, 300]], "-1.00"],
    ["their lengths are added", {}, [[120], [240, 300]], "-4.00"],
    ["spanned grouping includes the time between them", { credit_grouping: "spanned" }, [[120], [240, 300]], "-6.00"],
    ["short ones neither count nor open the window", {}, [[14], [170, 600], [14, 900], [15, 2000]], "-2.00"],
    ["the window closes after 24 hours, and does not slide", {}, [[20], [20, 1400], [20, 1440]], "-1.00 -1.00"],
    ["a midnight window closes at midnight", { credit_window: "midnight" }, [[20], [20, 1000]], "-1.00 -1.00"],
  ])("EarthLink's 24 hours: %s", (_, interpretation, outages, due) => {
    expect(
      credits(
        { ...EARTHLINK, interpretation },
        outages.map((times) => lasting(...times)),
      ),
    ).toBe(due);
  });

  test("time restricted earns nothing, and does not split the interruption", () => {
    const restrictions = [{ fromMs: at("2026-06-05 20:00"), untilMs: at("2026-06-06 20:00") }];
    expect(credits({ tariff: "us-lec-florida" }, [lasting(2880)], { restrictions })).toBe("-10.00");
    expect(credits({}, [lasting(2880)], { restrictions: [{ ...restrictions[0], untilMs: null }] })).toBe("-5.00");
  });

  test("a report left open stops earning when the line ends", () => {
    const facts = { line: lineOf({ charge: 300, end: "2026-06-11" }) };
    const outages = [report("2026-06-10 00:00", null)];
    expect([credits({}, outages, facts), credits({}, outages, { ...facts, period: "2026-07" })]).toEqual([
      "-20.00",
      "",
    ]);
  });
});

describe("the charge that is credited", () => {
  const upgraded = lineOf({ end: "2026-06-05" }, { start: "2026-06-06", down: "1 Gbps" });

  test.each([
    [{}, "-7.04"],
    [{ volume: 1000 }, "-6.69"],
    [{ volume: 1000, interpretation: { credit_discounted: "no" } }, "-7.04"],
    [{ interpretation: { credit_charge_on: "period-end" } }, "-11.15"],
    [{ interpretation: { credit_capacity: "yes" } }, "-17.04"],
  ])("under %j, three days of a line upgraded meanwhile earn %s", (isp, due) => {
    expect(credits(isp, [lasting(4320)], { line: upgraded, orders: [order("1 GB")] })).toBe(due);
  });

  test("a later period still credits at the rate of the report's day", () => {
    const isp = { changes: [{ from: "2026-07-01", term: "3-year" }] };
    expect(credits(isp, [report("2026-06-30 00:00", "2026-07-04 00:00")], { line: lineOf(), period: "2026-07" })).toBe(
      "-7.04",
    );
  });
});

describe("periods and caps", () => {
  const inBoth = (isp, outages, facts) =>
    ["2026-06", "2026-07"].map((period) => credits(isp, outages, { ...facts, period }));

  test.each([
    [{}, ["-1.67", "-10.00"]],
    [{ tariff: "us-lec-florida" }, ["", "-10.00"]],
    [EARTHLINK, ["-2.00", "-12.00"]],
    [{ interpretation: { credit_period: "ended" } }, ["", "-11.67"]],
  ])("under %j, 28 hours across the month's end earn %j", (isp, due) => {
    expect(inBoth(isp, [report("2026-06-30 20:00", "2026-07-02 00:00")])).toEqual(due);
  });

  test("EarthLink's window reaches into the next period", () => {
    const outages = [report("2026-06-30 20:00", "2026-06-30 22:00"), report("2026-07-01 08:00", "2026-07-01 13:00")];
    expect(inBoth(EARTHLINK, outages)).toEqual(["-1.00", "-3.00"]);
  });

  test("an open interruption counts up to the present, and keeps its id as it grows", () => {
    const outages = [report("2026-06-10 00:00", null, { id: "t1" })];
    const creditAt = (now) =>
      work(termsFor(), "2026-06", { line, outages, now }).records.find(({ kind }) => kind === "credit");
    expect(creditAt("2026-06-09 00:00")).toBeUndefined();
    expect(creditAt("2026-06-11 12:00")).toMatchObject({ id: "2026-06/acme/credit/L1/t1", quantity: "1.5" });
    outages.push(report("2026-06-12 00:00", "2026-06-13 00:00", { id: "a" }));
    expect(creditAt("2026-09-01 00:00")).toMatchObject({ id: "2026-06/acme/credit/L1/t1", quantity: "21" });
  });

  test("a period gives at most 30 days, earlier interruptions first", () => {
    const outages = [
      report("2026-07-01 00:00", "2026-07-30 12:00"),
      report("2026-07-30 13:00", "2026-07-31 13:00"),
      report("2026-07-31 14:00", "2026-07-31 20:00"),
    ];
    expect(credits({}, outages, { period: "2026-07" })).toBe("-295.00 -5.00");
  });

  test("under the access tariffs, credit is at most the line's record", () => {
    const facts = { line: lineOf({ charge: 175, start: "2026-06-16" }) };
    const outages = [
      report("2026-06-16 00:00", "2026-06-22 00:00"),
      report("2026-06-23 00:00", "2026-06-29 00:00"),
      report("2026-06-30 00:00", "2026-06-30 20:00"),
    ];
    expect(credits(EARTHLINK, outages, facts)).toBe("-52.50 -35.00");
    expect(credits({ ...EARTHLINK, interpretation: { credit_capped: "no" } }, outages, facts)).toBe(
      "-52.50 -52.50 -5.83",
    );
  });

  test("a broadband line earns credit before its first line record", () => {
    expect(credits({}, [lasting(1440)], { line: lineOf({ charge: 300, start: "2026-06-02" }) })).toBe("-10.00");
  });
});

describe("properties", () => {
  const reports = fc
    .array(fc.tuple(fc.nat(24 * 60), fc.integer({ min: 1, max: 30 * 60 })), { maxLength: 4 })
    .map((all) =>
      all.map(([hours, minutes], id) => {
        const startMs = at("2026-06-01") + hours * HOUR_MS;
        return report(startMs, startMs + minutes * MINUTE_MS, { id: `t${id}` });
      }),
    );
  const daysCredited = (terms, outages) => {
    const records = ["2026-05", "2026-06", "2026-07", "2026-08"].flatMap(
      (period) => work(terms, period, { line, outages }).records,
    );
    return Exact.sum(0, ...records.filter(({ kind }) => kind === "credit").map(({ quantity }) => quantity)).toNumber();
  };

  test.each(TARIFFS)(
    "under %s, the days credited do not depend on bill day, report order or duplicate reports",
    (tariff) => {
      const [first, other] = [termsFor({ tariff }), termsFor({ tariff, bill_day: 17 })];
      const property = fc.property(reports, (outages) => {
        const repeated = [...outages, ...outages.map((outage) => ({ ...outage, id: `again-${outage.id}` }))].reverse();
        expect(daysCredited(other, repeated)).toBeCloseTo(daysCredited(first, outages), 4);
      });
      fc.assert(property, { seed: 5 });
    },
  );
});
