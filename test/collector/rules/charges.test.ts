import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { addDays } from "../../../collector/rules/calendar.ts";
import { Exact } from "../../../common/units.ts";
import { amounts, lineOf, termsFor, work } from "../../support/rules.ts";

const THACKER = { tariff: "thacker-grigsby-2025" };
const EARTHLINK = { tariff: "earthlink-maine" };
const charged = (isp, kind, spans, period = "2026-03") =>
  amounts(work(termsFor(isp), period, { line: lineOf(...spans) }), kind).join();

describe("rates", () => {
  test.each([
    [{}, "100 Mbps", "70.42 39.27 27.44"],
    [{}, "101 Mbps", "94.66 52.81 36.85"],
    [{}, "500 Mbps", "94.66 52.81 36.85"],
    [{}, "1 Gbps", "111.45 62.17 43.39"],
    [THACKER, "1 Gbps", "98.50 54.95 38.39"],
  ])("under %j, %s costs %s by term", (isp, down, rates) => {
    const byTerm = ["month-to-month", "1-year", "3-year"].map((term) => charged({ ...isp, term }, "line", [{ down }]));
    expect(byTerm.join(" ")).toBe(rates);
  });

  test("the faster direction picks the row, unless rate_speed says otherwise", () => {
    expect(charged({}, "line", [{ up: "600 Mbps" }])).toBe("111.45");
    expect(charged({ interpretation: { rate_speed: "down" } }, "line", [{ up: "600 Mbps" }])).toBe("70.42");
  });

  test("a line's own rate overrides the agreement's, which overrides the tariff's", () => {
    const isp = { rates: [{ up_to: "50 Mbps", monthly: "20" }] };
    const spans = [{ charge: "9.995" }, {}, { down: "60 Mbps" }];
    expect(spans.map((span) => charged(isp, "line", [span]))).toEqual(["10.00", "20.00", "70.42"]);
  });

  test.each([
    [{}, { down: "2 Gbps" }, /no month-to-month rate for 2 Gbps.*monthly_charge/],
    [{ volume: 7000 }, {}, /no rates for a commitment of 7,000 lines/],
    [{ ...THACKER, volume: 1501 }, {}, /1,501 lines/],
    [EARTHLINK, {}, /lists no rates/],
  ])("beyond the tables, %j with %j is refused", (isp, span, message) => {
    expect(() => charged(isp, "line", [span])).toThrow(message);
    expect(charged(isp, "line", [{ ...span, charge: 25 }])).toBe("25.00");
  });

  test("outside the agreement's dates a line pays month-to-month rates, unless it was in service only under the agreement", () => {
    const isp = { term: "3-year", since: "2026-03-10", until: "2029-03-09" };
    expect(charged(isp, "line", [{}], "2026-03")).toBe("70.42");
    expect(charged(isp, "line", [{}], "2026-04")).toBe("27.44");
    expect(charged(isp, "line", [{}], "2029-04")).toBe("70.42");
    expect(charged(isp, "installation", [{ start: "2026-03-10" }])).toBe("");
    expect(charged({ ...isp, count_day: 5 }, "line", [{ end: "2029-03-09" }], "2029-04")).toBe("27.44");
  });
});

describe("count dates", () => {
  test.each([
    [{}, { start: "2026-02-28" }, "70.42"],
    [{}, { start: "2026-03-01" }, ""],
    [{}, { end: "2026-02-28" }, "70.42"],
    [{}, { end: "2026-02-27" }, ""],
    [{ count_day: 15 }, { start: "2026-02-16" }, ""],
    [{ count_day: 30 }, { start: "2026-02-28" }, "70.42"],
    [{ count_day: 10, bill_day: 20 }, { start: "2026-02-11" }, ""],
    [{ count_day: 10, bill_day: 20 }, { end: "2026-02-10" }, "70.42"],
    [THACKER, { start: "2026-03-01", end: "2026-03-01" }, "98.50"],
    [THACKER, { start: "2026-03-02" }, ""],
    [{ ...THACKER, bill_day: 15 }, { end: "2026-03-14" }, ""],
    [{ ...THACKER, interpretation: { bill_date: "last-day" } }, { start: "2026-03-31" }, "98.50"],
    [{ ...THACKER, interpretation: { bill_date: "day-after" } }, { end: "2026-03-31" }, ""],
  ])("under %j, a line with %j is charged '%s' in March", (isp, span, amount) => {
    expect(charged(isp, "line", [span])).toBe(amount);
  });

  test("the speed on the count date sets the charge", () => {
    const spans = [{ end: "2026-02-28" }, { start: "2026-03-01", down: "1 Gbps" }];
    expect([charged({}, "line", spans), charged({}, "line", spans, "2026-04")]).toEqual(["70.42", "111.45"]);
  });
});

describe("days in service", () => {
  const split = (first, second, start = "2025-01-01") => [
    { start, end: "2026-03-15", charge: first },
    { start: "2026-03-16", charge: second, port: "2" },
  ];

  test.each([
    ["a whole long month", {}, [{ charge: 175 }], "2026-03", "175.00"],
    ["a whole February", {}, [{ charge: 175 }], "2026-02", "175.00"],
    ["27 days of February", {}, [{ charge: 175, start: "2026-02-02" }], "2026-02", "157.50"],
    ["30 days of March", {}, [{ charge: 175, start: "2026-03-02" }], "2026-03", "175.00"],
    ["a half cent", {}, [{ charge: "100.05", start: "2026-03-31" }], "2026-03", "3.34"],
    ["a whole month on two ports", {}, split(175, 175), "2026-03", "175.00"],
    ["a whole month at two charges", {}, split(100, 200), "2026-03", "151.61"],
    ["the same in thirtieths", { changed_charge: "thirtieths" }, split(100, 200), "2026-03", "156.67"],
    ["a part at two charges, rounded once", {}, split(100, 200, "2026-03-14"), "2026-03", "113.33"],
    [
      "a part that is not prorated",
      { prorate_parts: "no" },
      [{ charge: 175, start: "2026-03-31" }],
      "2026-03",
      "175.00",
    ],
  ])("%s", (_, interpretation, spans, period, amount) => {
    expect(charged({ ...EARTHLINK, interpretation }, "line", spans, period)).toBe(amount);
  });

  test("a part of a period stretched by a new bill day costs its days", () => {
    const isp = { ...EARTHLINK, changes: [{ from: "2026-04-15", bill_day: 15 }] };
    const from = (start) => charged(isp, "line", [{ charge: 300, start }]);
    expect(["2026-03-01", "2026-03-02", "2026-03-17"].map(from)).toEqual(["450.00", "440.00", "290.00"]);
  });
});

describe("installation and moves", () => {
  test.each([
    [{}, "185.00", "92.50"],
    [{ term: "1-year" }, "185.00", "92.50"],
    [{ term: "3-year" }, "", ""],
    [{ term: "3-year", interpretation: { installation_waived_from: 7000 } }, "185.00", "92.50"],
    [{ installation: "99.99" }, "99.99", "50.00"],
    [THACKER, "209.00", "104.50"],
    [EARTHLINK, "", ""],
  ])("under %j they cost '%s' and '%s'", (isp, installation, move) => {
    const spans = [
      { start: "2026-03-31", end: "2026-04-09", charge: 50 },
      { start: "2026-04-10", moved: true, charge: 50 },
    ];
    const inBoth = (kind) => ["2026-03", "2026-04"].map((period) => charged(isp, kind, spans, period));
    expect([inBoth("installation"), inBoth("move")]).toEqual([
      [installation, ""],
      ["", move],
    ]);
  });

  test("a change of port is not a move, and two moves in a period make one record", () => {
    const spans = (moved) => [
      { end: "2026-03-04" },
      { start: "2026-03-05", end: "2026-03-09", port: "2", moved },
      { start: "2026-03-10", port: "3", moved },
    ];
    expect([charged({}, "move", spans(false)), charged({}, "move", spans(true))]).toEqual(["", "185.00"]);
  });
});

describe("the minimum period", () => {
  const brief = { start: "2026-03-05", end: "2026-03-14" };

  test.each([
    [{}, brief, "70.42"],
    [{ count_day: 10 }, brief, ""],
    [{ count_day: 10, bill_day: 20 }, { start: "2026-04-05", end: "2026-04-14" }, ""],
    [{ term: "1-year" }, brief, ""],
    [{ volume: 1000 }, brief, ""],
    [{}, { end: "2026-03-14" }, ""],
    [THACKER, brief, "98.50"],
    [EARTHLINK, { ...brief, charge: 100 }, "66.67"],
    [{ ...EARTHLINK, term: "1-year" }, { ...brief, charge: 100 }, "66.67"],
    [EARTHLINK, { start: "2026-02-15", end: "2026-03-14", charge: 300 }, "20.00"],
    [EARTHLINK, { start: "2026-02-01", end: "2026-03-01", charge: 300 }, ""],
    [{ tariff: "talk-america-washington" }, { ...brief, charge: 300 }, "200.00"],
    [{ tariff: "talk-america-washington", interpretation: { minimum_period: "no" } }, { ...brief, charge: 300 }, ""],
    [{ tariff: "us-lec-florida" }, { ...brief, charge: 300 }, ""],
  ])("under %j, a line with %j owes '%s'", (isp, span, amount) => {
    expect(charged(isp, "minimum-period", [span])).toBe(amount);
  });

  test("however brief its service, a line pays at least one month, and the minimum never takes it above one", () => {
    const isps = [{}, { count_day: 10, bill_day: 20 }, { ...THACKER, bill_day: 31 }, { ...EARTHLINK, bill_day: 30 }];
    const periods = ["2025-12", "2026-01", "2026-02", "2026-03", "2026-04", "2026-05", "2026-06"];
    const property = fc.property(
      fc.constantFrom(...isps.map((isp) => termsFor(isp))),
      fc.nat(58),
      fc.nat(40),
      (terms, from, days) => {
        const line = lineOf({
          start: addDays("2026-01-01", from),
          end: addDays("2026-01-01", from + days),
          charge: 90,
        });
        const sum = (kind) =>
          Exact.sum(0, ...periods.flatMap((period) => amounts(work(terms, period, { line }), kind)));
        expect(sum("line").plus(sum("minimum-period")).toFixed(2)).toBe(Exact.max(90, sum("line")).toFixed(2));
      },
    );
    fc.assert(property, { seed: 4, numRuns: 300 });
  });
});
