import { describe, expect, test } from "vitest";
import { readSettings } from "../../../cli/settings.ts";
import { ownRecords } from "../../../collector/billing/compute.ts";
import { tariffWarnings } from "../../../collector/billing/warnings.ts";
import { lineProblems, orderProblems } from "../../../collector/inventory/tariff-checks.ts";
import { ispRecords } from "../../../collector/rules/commitment.ts";
import { rulebookOf } from "../../../collector/rules/rulebook.ts";
import { ispFromTerms, periodOf } from "../../../collector/site/isps.ts";
import { collectorSections, siteSections } from "../../../collector/site/settings.ts";
import { Exact } from "../../../common/units.ts";
import { amounts, at, lineOf, order, report, termsFor, work } from "../../support/rules.ts";
import { scratch } from "../../support/scratch.ts";
import { putLine, testSite } from "../../support/site.ts";

const acme = (keys = {}) => ({ isps: [{ id: "acme", tariff: "randolph-2020", ...keys }] });
const rates = (rate) => ({ clause: "4", rows: [{ up_to: "1 Gbps", monthly: { "month-to-month": rate } }] });

const SIXTH_CARRIER = `
carrier: Sixth Valley Telephone
charging: {clause: "1", by: days-in-service}
rates:
  clause: "2"
  rows:
    - {up_to: 50 Mbps, monthly: {month-to-month: 45, 2-year: 30}}
volumes:
  clause: "3"
  minimum_clause: "4"
  tiers:
    - {from: 10, through: 99, discount: 10%, minimum: {2-year: 100}}
installation: {clause: "5", charge: 60}
limits: {clause: "6", per_kbps: 10 MB, block_size: 50 GB, block_price: 7.50}
credits:
  clause: "7"
  granted: {company: "7.1", force-majeure: "7.2"}
  schedule:
    - {from: 4h, days: 1, plus: 0.5, each: 4h, count: full}
revisions:
  - from: 2026-07-01
    limits: {clause: "6", per_kbps: 20 MB, block_size: 50 GB, block_price: 7.50}
`;

test("a sixth carrier needs only a YAML file", () => {
  const terms = termsFor({ tariff: "sixth.yaml", term: "2-year", volume: 10 }, {}, { "sixth.yaml": SIXTH_CARRIER });
  const outages = [report("2026-06-20 00:00", "2026-06-20 13:00", { cause: "force-majeure" })];
  const facts = { line: lineOf({ start: "2026-06-16" }), outages, down: 151n * 10n ** 9n };
  const records = [
    ...work(terms, "2026-06", facts).records,
    ...ispRecords(rulebookOf(terms, "2026-06"), new Exact(15)),
  ];
  expect(records.map(({ kind, amount, clause }) => `${kind} ${amount.toFixed(2)} (${clause})`)).toEqual([
    "transfer 0.00 (6)",
    "transfer 0.00 (6)",
    "overage 15.00 (6)",
    "credit -1.80 (7)",
    "line 15.00 (1)",
    "installation 60.00 (5)",
    "discount -1.50 (3)",
    "minimum 86.50 (4)",
  ]);
  expect(amounts(work(terms, "2026-07", facts), "overage")).toEqual([]);
});

test("a period uses the revision and the agreement in force on its first day", () => {
  const tariffs = { "randolph-2020": { revisions: [{ from: "2026-03-02", rates: rates("80") }] } };
  const changes = [
    { from: "2026-05-01", tariff: "thacker-grigsby-2025" },
    { from: "2026-05-02", term: "1-year" },
  ];
  const terms = termsFor({ changes }, { tariffs });
  const charges = ["2026-03", "2026-04", "2026-05", "2026-06"].flatMap((period) =>
    amounts(work(terms, period), "line"),
  );
  expect(charges).toEqual(["70.42", "80.00", "98.50", "54.95"]);
});

test("an ISP's interpretation overrides the site's, key by key", () => {
  const tariffs = { "randolph-2020": { interpretation: { block_size: "1 GB", overage_price: "2" } } };
  const changes = [{ from: "2026-04-01", interpretation: { overage_price: "3", block_size: "" } }];
  const terms = termsFor({ changes }, { tariffs });
  const overage = (period) => amounts(work(terms, period, { down: 32n * 10n ** 9n }), "overage");
  expect([overage("2026-03"), overage("2026-04")]).toEqual([["4.00"], ["6.00"]]);
});

test.each([
  [{ tariff: "randolf" }, {}, /linemeter.yaml:\d+: isps\[0\].tariff.*Use one of earthlink-maine/],
  [{ tariff: "gone.yaml" }, {}, /gone.yaml: there is no such file/],
  [{ term: "2-year" }, {}, /has no 2-year term. Use one of month-to-month, 1-year, 3-year/],
  [{ bill_day: 32 }, {}, /from 1 to 31/],
  [{ discount: "0.05" }, {}, /not a percentage/],
  [{ installation: "-5" }, {}, /below zero/],
  [{ since: "2026-02-01", until: "2026-01-31" }, {}, /is before since/],
  [{ changes: [{ from: "2026-02-01" }, { from: "2026-01-01" }] }, {}, /changes\[1\].from.*ascending order of from/],
  [{ interpretation: { blocksize: "1 GB" } }, {}, /unknown key/],
  [{}, { tariffs: { randolph: {} } }, /no ISP has the tariff "randolph"/],
])("the settings %j %j are refused", (isp, settings, message) => {
  expect(() => termsFor(isp, settings)).toThrow(message);
});

describe.each([
  ["a command", siteSections],
  ["the collector", collectorSections],
])("in the settings of %s", (_, sections) => {
  function problemsIn(...isp) {
    const lines = ["timezone: UTC", "isps:", "  - id: acme", ...isp.map((line) => `    ${line}`)];
    try {
      readSettings(scratch({ "linemeter.yaml": lines.join("\n") }).path("linemeter.yaml"), sections);
      return [];
    } catch (error) {
      return error.problems.map(({ place, cause }) => `${place.replace(/^.*yaml:/, "")}: ${cause}`);
    }
  }

  test("until before since is reported with its line, together with the other problems", () => {
    expect(problemsIn("since: 2026-02-01", "until: 2026-01-31", "bill_day: 32", "colour: red")).toEqual([
      "3: isps[0].tariff: this setting is missing",
      "5: isps[0].until: 2026-01-31 is before since, 2026-02-01",
      '6: isps[0].bill_day: "32" is not allowed here',
      "7: isps[0].colour: unknown key",
    ]);
  });

  test("an agreement may last one day, and an invalid date is not compared", () => {
    expect(problemsIn("tariff: randolph-2020", "since: 2026-02-01", "until: 2026-02-01")).toEqual([]);
    expect(problemsIn("tariff: randolph-2020", "since: soon", "until: 2026-02-01")).toEqual([
      '5: isps[0].since: "soon" is not a date',
    ]);
  });

  test("an entry that is empty or plain text is reported as an error", () => {
    for (const entry of ["", "acme"]) {
      const home = scratch({ "linemeter.yaml": `timezone: UTC\nisps:\n  - ${entry}\n` });
      expect(() => readSettings(home.path("linemeter.yaml"), sections)).toThrow(/yaml:3: isps\[0\]: this /);
    }
  });
});

test("a tariff file's errors are all listed, each with its line", () => {
  const broken = SIXTH_CARRIER.replace("charge: 60", "charge: sixty").replace(", each: 4h", "");
  expect(() => termsFor({ tariff: "sixth.yaml" }, {}, { "sixth.yaml": broken })).toThrow(
    /sixth.yaml:13: installation.charge.*\n.*sixth.yaml:19: credits.schedule\[0\]: plus and each go together/,
  );
});

test("terms frozen as JSON give the same records after the settings change", () => {
  const [then, now] = [testSite(acme({ volume: 1000, term: "1-year", bill_day: 15 })), testSite(acme())];
  for (const site of [then, now]) for (const id of ["a", "b/c"]) putLine(site, id);
  const billed = (site, isp) =>
    [...ownRecords({ ...site, nowMs: at("2026-05-01") }, isp, periodOf(site, isp, "2026-03"))].flatMap(
      ([{ records }]) => records,
    );
  const original = billed(then, then.isps.get("acme"));
  expect(original.slice(-3).map(({ id, amount }) => `${id} ${amount}`)).toEqual([
    "2026-03/acme/line/b%2Fc 39.27",
    "2026-03/acme/discount -3.93",
    "2026-03/acme/minimum 37231.89",
  ]);
  expect(billed(now, ispFromTerms(JSON.parse(JSON.stringify(then.isps.get("acme").terms))))).toEqual(original);
});

test("a line is accepted only if a rate covers it under all terms in force during its service", () => {
  const site = testSite(acme({ changes: [{ from: "2026-05-02", volume: 7000 }] }));
  const causes = (span) =>
    lineProblems(site, lineOf(span))
      .map(({ cause }) => cause)
      .join();
  expect(causes({ end: "2026-05-31" })).toBe("");
  expect(causes({})).toMatch(/7,000 lines/);
  expect(causes({ down: "2 Gbps", end: "2026-01-01" })).toMatch(/2 Gbps/);
  expect(causes({ down: "2 Gbps", charge: 0 })).toBe("");
  expect(lineProblems(site, { ...lineOf(), isp: "other" })).toHaveLength(1);
});

test("an order is refused where the tariff has no limit", () => {
  expect(orderProblems(testSite(), lineOf(), order("1 GB"))).toEqual([]);
  const [problem] = orderProblems(testSite(acme({ tariff: "us-lec-florida" })), lineOf(), order("1 GB"));
  expect(problem.cause).toMatch(/no transfer limit/);
});

test("a high price for a block of a GB or more gives no warning", () => {
  const limits = { clause: "4", per_kbps: "3 MB", block_size: "1 GB", block_price: "12" };
  expect(tariffWarnings(testSite({ tariffs: { "randolph-2020": { limits } } }), at("2026-03-01"))).toEqual([]);
});

test.each([
  [{}, /\$100.00 a GB \(3.4.F\)/],
  [{ interpretation: { block_size: "1 GB" } }, /^$/],
  [{ volume: 500 }, /earns no discount/],
  [{ volume: 7000 }, /above the tables/],
  [{ volume: 1000, term: "1-year" }, /no since/],
])("the terms %j give the warning %s", (keys, words) => {
  expect(tariffWarnings(testSite(acme(keys)), at("2026-03-01")).join("\n")).toMatch(words);
});
