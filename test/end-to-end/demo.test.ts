import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { demoDevices } from "../../cli/demo/story.ts";
import { countersOf } from "../../cli/demo/traffic.ts";
import { periodNamed } from "../../collector/rules/periods.ts";
import { attempt, eventually, linemeter, serve } from "../support/processes.ts";
import { scratch } from "../support/scratch.ts";

test("the demo shows real records, meters live, and stops cleanly", async () => {
  const home = scratch();
  const demo = serve(home.folder, ["demo", "--dir", "site", "--listen", "127.0.0.1:0"]);
  await eventually(() => expect(demo.stderr).toContain("Ctrl-C"), 300_000);
  for (const shown of [
    /DSL-1004 +overage +down/,
    /capacity .*\$200.00/,
    /credit .*T-2041/,
    /olt-2: swapped/,
    /PON-2101 .* \$0\.00/,
    /DSL-1015 .* retrains weak-signal/,
    /PON-2004 .* weak-signal/,
  ])
    expect(demo.stdout).toMatch(shown);
  const bill = readdirSync(home.path("site")).find((name) => name.startsWith("bill-"));
  expect(readFileSync(home.path("site", bill), "utf8")).toBe(
    await linemeter(home.path("site"), "bill", "--period", bill.slice(5, 12), "--format", "csv"),
  );
  expect(await linemeter(home.path("site"), "verify")).toContain("nothing is wrong");
  const usage = () => linemeter(home.path("site"), "usage", "PON-2001", "--format", "csv");
  const explained = (line) => linemeter(home.path("site"), "explain", line, "--period", bill.slice(5, 12));
  expect(await explained("BNG-4001")).toMatch(/100% of the time in service was metered.\s+RADIUS sessions/);
  expect(await explained("PON-2001")).toMatch(/0\.9(69|70) times the billed bytes/);
  const before = await usage();
  await eventually(async () => expect(await usage()).not.toBe(before));
  expect(await demo.stop("SIGINT")).toBe(0);
}, 400_000);

test("the demo overwrites nothing", async () => {
  const home = scratch({ "linemeter.yaml": "mine" });
  expect(await attempt(home.folder, ["demo", "--dir", "."])).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/not empty/),
  });
});

test.each(["2027-03-01T00:00:01", "2027-03-14T03:10", "2027-03-31T23:59"])(
  "the demo's traffic only ever rises, on %s",
  (time) => {
    const zone = "America/New_York";
    const [past, present] = ["2027-02", "2027-03"].map((name) => periodNamed(name, 1, zone));
    const months = { past, present, nowMs: Date.parse(`${time}-05:00`) };
    const [dslam] = demoDevices(months);
    for (const port of dslam.ports) {
      const counters = countersOf(dslam, port, months, zone);
      const values = Array.from({ length: 200 }, (_, n) => counters(months.nowMs + (n - 100) * 600_000).downOctets);
      expect(values).toEqual(values.toSorted((a, b) => Number(a - b)));
      expect(values.at(-1)).toBeGreaterThan(values[0]);
    }
  },
);
