import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { raisedAlarms } from "../../collector/ledger/alarms.ts";
import { metersOf } from "../../collector/ledger/ports.ts";
import { DAY_MS } from "../../common/units.ts";
import { meteredBytes } from "../support/delivery.ts";
import { eventually, serve } from "../support/processes.ts";
import { testSite } from "../support/site.ts";
import { trafficOn } from "../support/traffic.ts";

/** Loaded into the program before it starts. Its clock is off by the milliseconds in the file `offset`. */
const MOVABLE_CLOCK = `
  const [Real, fs] = [Date, require("node:fs")];
  let offsetMs = 0;
  setInterval(() => (offsetMs = Number(fs.readFileSync(__dirname + "/offset", "utf8") || offsetMs)), 50).unref();
  const now = () => Real.now() + offsetMs;
  globalThis.Date = new Proxy(Real, {
    construct: (_, parts, kind) => Reflect.construct(Real, parts.length ? parts : [now()], kind),
    get: (_, name) => (name === "now" ? now : Real[name]),
  });`;

test.each([
  [40 * DAY_MS, "clock-was-ahead"],
  [-40 * DAY_MS, "clock-set-back"],
])("under run, a clock that is off by %i ms and then put right costs no byte", async (offsetMs, alarm) => {
  const traffic = await trafficOn(["dslam-1"]);
  const settings = { poll: { every: "1s" }, collector: { listen: "127.0.0.1:0" }, devices: traffic.devices };
  const site = testSite(settings, { "clock.cjs": MOVABLE_CLOCK, offset: "0" });
  serve(site.folder, ["run"], { env: { NODE_OPTIONS: `--require ${JSON.stringify(site.path("clock.cjs"))}` } });
  const isRaised = () => expect(raisedAlarms(site.ledger, 0).map(({ kind }) => kind)).toContain(alarm);
  const latestMs = () => [...metersOf(site.ledger, "dslam-1").values()][0].countedMs;
  await traffic.start(site);
  await sleep(3000);

  site.write("offset", String(offsetMs));
  await eventually(() => (offsetMs < 0 ? isRaised() : expect(latestMs()).toBeGreaterThan(Date.now() + DAY_MS)));
  await sleep(3000);
  site.write("offset", "0");
  if (offsetMs > 0) await eventually(isRaised);
  await sleep(3000);
  const truth = traffic.stop();
  await eventually(() => expect(meteredBytes(site)).toEqual(truth));
  expect(Math.abs(latestMs() - Date.now())).toBeLessThan(60_000);
});
