import { describe, expect, test } from "vitest";
import { money, percent, rate, size, speeds, sumMoney } from "../../collector/web/format/figures.ts";
import { day, moment, setSiteClock, typedTime } from "../../collector/web/format/time.ts";
import { shadingsOf, throughputPlot, usagePlot } from "../../collector/web/pages/line/plots.ts";

setSiteClock("America/New_York", "2026-03-10T16:00:00Z");

describe("figures", () => {
  test("money stays exact past what a float holds", () => {
    expect(money(sumMoney(["90071992547409.91", "0.02", "0.10", "0.20"]))).toBe("$90,071,992,547,410.23");
    expect(money("-0.47")).toBe("−$0.47");
  });

  test("use just under a limit never reads as the limit", () => {
    expect([size("29999999999"), percent(99.9), percent(99.9999, 3)]).toEqual(["29.99 GB", "99%", "99.999%"]);
  });

  test("measured rates are rounded, and ordered speeds are not", () => {
    expect([0, 999_600, 1_234_567].map(rate)).toEqual(["0 bps", "1 Mbps", "1.23 Mbps"]);
    expect([speeds(10e6, 1e6), speeds(1_544_000, 768_000)]).toEqual(["10 / 1 Mbps", "1.544 Mbps / 768 kbps"]);
  });

  test("times are the site's, with the year when it is another, and the offset in a repeated hour", () => {
    expect([moment("2026-03-01T04:59:00Z"), day("2025-12-31")]).toEqual(["Feb 28, 23:59", "Dec 31, 2025"]);
    expect(typedTime("2026-11-01T06:30:00Z")).toBe("2026-11-01 01:30:00-05:00");
    expect(typedTime("2026-11-01T07:30:00Z")).toBe("2026-11-01 02:30:00");
  });
});

describe("plots", () => {
  const nowMs = Date.parse("2026-03-10T16:00:00Z");
  const order = { direction: "down", in_period: true, added_bytes: "50" };
  const line = {
    period: { first: "2026-03-01", start: "2026-03-01T05:00:00Z", end: "2026-04-01T04:00:00Z" },
    days: [
      { day: "2026-03-08", down_bytes: "30" },
      { day: "2026-03-10", down_bytes: "5" },
    ],
    orders: [
      { ...order, entered: "2026-03-09T15:00:00Z" },
      { ...order, entered: "2026-02-20T15:00:00Z", added_bytes: "7" },
      { ...order, entered: null, direction: "up" },
      { ...order, entered: null, in_period: false },
    ],
    outages: [],
  };

  test("use adds up at local midnights across a change of clocks, and an order steps the limit", () => {
    const { timesMs, traces } = usagePlot(
      line,
      { projected_bytes: "90", base_limit_bytes: "100" },
      "down",
      undefined,
      nowMs,
    );
    const at = (time) => traces.map(({ values }) => values[timesMs.indexOf(Date.parse(time))]);
    expect(traces.map(({ label }) => label)).toEqual(["Used", "Projected", "Limit"]);
    expect(at("2026-03-08T05:00:00Z")).toEqual([0, undefined, 107]);
    expect(at("2026-03-09T04:00:00Z")).toEqual([30, undefined, 107]);
    expect(at("2026-03-09T15:00:00Z")).toEqual([undefined, undefined, 157]);
    expect(at("2026-03-10T16:00:00Z")).toEqual([35, 35, 157]);
    expect(at("2026-04-01T04:00:00Z")).toEqual([undefined, 90, 157]);
  });

  test("no line is drawn across missing readings, which are shaded", () => {
    const states = [{ state: "unknown", from: "1970-01-01T00:00:00.020Z", to: "1970-01-01T00:00:00.050Z" }];
    const series = { step_ms: 10, time_ms: [0, 10, 50], down_bps: [1, 2, 3], up_bps: [0, 0, 0], states };
    const { traces, shadings } = throughputPlot(series, { fromMs: 0, toMs: 60 }, shadingsOf(line, series, nowMs), null);
    expect(traces[0].values).toEqual([1, 2, null, 3]);
    expect(shadings[0]).toMatchObject({ label: "Unmetered", bands: [{ fromMs: 20, toMs: 50 }] });
  });
});
