import fc from "fast-check";
import { expect, test } from "vitest";
import { queueLength } from "../../../../collector/ledger/remeter-queue.ts";
import { catchUp } from "../../../../collector/readings/catch-up.ts";
import { applyRetention } from "../../../../collector/readings/upkeep.ts";
import { meteredBytes } from "../../../support/delivery.ts";
import { linemeter } from "../../../support/processes.ts";
import { deliver, MB, record } from "../../../support/radius.ts";
import { putLine, testSite } from "../../../support/site.ts";

const T0 = Date.parse("2026-03-10T12:00:00Z");
const DAY = 86_400;
const at = (seconds) => T0 + seconds * 1000;
const start = (began = 0, more = {}) => record("start", at(began), null, null, more);
const of =
  (kind) =>
  (seconds, mb, began = 0, more = {}) =>
    record(kind, at(began + seconds), seconds, mb === null ? null : Math.round(mb * MB), more);
const [update, stop] = [of("update"), of("stop")];
const [b, GIGAWORD] = [{ session: "b" }, 2 ** 32 / MB];
const noTime = { seconds: null };

/** Each case has its records, the MB that they count, and a doubt that they leave. The line is 100 Mbps. */
const CASES = {
  "a plain session": [[start(), update(600, 100), stop(900, 300)], 300],
  "a repeat with a later date": [[start(), update(600, 100), update(600, 100, 5000), stop(900, 300)], 300],
  "a Start resent with no delay": [[start(), update(600, 100), start(700), update(1200, 250)], 250],
  "a Start resent at once": [[start(), update(1, 1), start(4), update(600, 250)], 250],
  "a late update after a resent Start": [[start(), update(60, 100), start(3000), update(120, 250, 2700)], 250],
  "records dated only by their arrival": [
    [update(120, 250, -120), start(1), stop(180, 300, -178), update(60, 100, -57)],
    300,
  ],
  "no Start, after the source's first record": [[record("other", at(-10)), update(600, 100), update(1200, 250)], 250],
  "no Start, before it": [[update(600, 100), update(1200, 250)], 150, "gap"],
  "no Stop": [[start(), update(600, 100), start(9000, b), update(600, 50, 9000, b)], 150, "gap"],
  "an update after a Stop": [[start(), stop(600, 100), update(660, 120)], 120],
  "a Stop with zeros": [[start(), update(600, 100), stop(700, 0)], 100],
  "a Stop with no counters": [[start(), update(600, 100), stop(700, null)], 100],
  "a Stop in the second of an update": [[start(), update(600, 100), stop(600, 101)], 101],
  "no session times": [[start(), update(600, 100, 0, noTime), stop(900, 300, 0, noTime)], 300],
  "a lower counter inside the last rise": [
    [start(), update(600, 100), update(1200, 900), stop(1800, 300)],
    300,
    "taken-back",
  ],
  "a lower counter outside it": [
    [start(), update(600, 100), update(1200, 200), update(1800, 5), stop(2400, 230)],
    230,
    "fell",
  ],
  "a reused id": [[start(), stop(600, 100), start(600), update(600, 70, 600), stop(1200, 400, 600)], 500],
  "a reused id with no Stop": [[start(), update(600, 100), start(900), update(1200, 400, 900)], 500, "gap"],
  "a reused id whose Start is dated late": [
    [start(), stop(600, 100), update(600, 170, 700), start(1400), stop(1200, 400, 700)],
    500,
  ],
  "a reused id with no Start": [[start(), stop(600, 100), update(60, 400, 5000)], 100, "held"],
  "a baseline session whose id is reused": [[update(9e4, 7000, -9e4), start(100), stop(600, 30, 100)], 30],
  "Accounting-On while a session goes on": [
    [start(), update(600, 100), record("restart", at(700)), update(1200, 250)],
    250,
  ],
  "a wrap with no gigawords": [
    [start(), update(600, 2000), update(1200, 4000), update(1800, 200), stop(2400, 900)],
    4000,
    "fell",
  ],
  "late gigawords": [[start(), update(600, 3000), update(1200, 4200), update(1800, 5), stop(2400, 4500)], 4500, "fell"],
  "early gigawords": [
    [start(), update(600, 4000), update(1200, 4200 + GIGAWORD), stop(1800, 4400)],
    4400,
    "taken-back",
  ],
  "two sessions at once": [[start(), start(0, b), update(600, 100), update(600, 50, 0, b)], 150],
  "two that the line cannot carry": [
    [start(), start(0, b), update(600, 9000), update(601, 9000, 0, b)],
    9000,
    "refused",
  ],
  "a jump that stays": [[start(), update(600, 100), update(1200, 900_000), stop(1800, 900_012)], 112, "refused"],
  "a session that reports again after days": [
    [start(), update(600, 100), start(3 * DAY, b), update(4 * DAY, 300)],
    300,
  ],
};

function soldSite(settings = {}) {
  const site = testSite(settings);
  putLine(site, "l1", { device: "bng", port: "p1", down: "100 Mbps" });
  return site;
}

const kinds = ({ ledger }) => ledger.sql("SELECT DISTINCT kind FROM doubts").pluck().all();
const days = ({ ledger }) =>
  ledger.exact("SELECT day, down, up, down_ms FROM usage WHERE down OR down_ms ORDER BY day").all();

test.each(Object.entries(CASES))("%s is counted rightly, in either order", async (_, [records, mb, doubt]) => {
  for (const order of [records, records.toReversed()]) {
    const site = soldSite();
    for (const each of order) deliver(site, [each]);
    await catchUp(site);
    expect(meteredBytes(site).down).toBe(BigInt(mb * MB));
    if (doubt) expect(kinds(site)).toContain(doubt);
  }
});

test("an old record that is resent after its id has been reused is still a repeat", async () => {
  const site = soldSite();
  deliver(site, [start(), stop(900, 800), start(1000), update(600, 70, 1000)]);
  await catchUp(site);
  expect(deliver(site, [stop(900, 800, 1000)]).skipped).toBe(1);
  expect(meteredBytes(site).down).toBe(870_000_000n);
});

test("records in order, and their repeats, need no metering again", () => {
  const site = soldSite();
  const records = [start(), start(5), update(600, 100), stop(900, 300), start(900, b), update(600, 5, 900, b)];
  expect(deliver(site, records)).toEqual({ stored: 6, skipped: 0, refused: 0 });
  const misdated = [start(-400 * DAY), start(400 * DAY)];
  expect(deliver(site, [...records, ...misdated])).toEqual({ stored: 0, skipped: 6, refused: 2 });
  expect([queueLength(site.ledger), meteredBytes(site)]).toEqual([0, { down: 305_000_000n, up: 30_500_000n }]);
});

test("a step is shared at midnight, and a long one across a period's start is not proved", async () => {
  const site = soldSite();
  const began = (Date.parse("2026-03-01T04:00:00Z") - T0) / 1000;
  deliver(site, [start(began), stop(4 * 3600, 400, began)]);
  const { transfer, sessions } = JSON.parse(
    await linemeter(site.folder, "explain", "l1", "--period", "2026-03", "--format", "json"),
  );
  expect(transfer[0]).toMatchObject({ used_bytes: "300000000", proved_bytes: "0" });
  expect(sessions).toMatchObject([
    { session: "a", down_bytes: "300000000", end: "stopped", from: "2026-03-01T05:00:00.000Z" },
  ]);
});

test("a session goes on exactly after retention has deleted its beginning", async () => {
  const site = soldSite({ retention: { readings: "2d" } });
  const daily = (day) => update(day * DAY, 100 * day);
  for (const each of [start(), ...[1, 2, 3, 4, 6].map(daily)]) deliver(site, [each], { nowMs: each.timeMs });
  await applyRetention(site, at(6 * DAY));
  expect(site.ledger.sql("SELECT count(*) FROM radius_records").pluck().get()).toBe(2);
  expect(deliver(site, [start(), daily(2), daily(5), daily(7)])).toMatchObject({ stored: 2, skipped: 2 });
  await catchUp(site);
  expect(meteredBytes(site).down).toBe(700_000_000n);
});

/** Sessions follow each other on two tracks at once, with ids that come round. Only updates are ever lost. */
function trueTraffic(tracks) {
  const [records, total] = [[], { down: 0n, up: 0n }];
  for (const [track, sessions] of tracks.entries()) {
    let began = 0;
    for (const [n, { pause, id, steps }] of sessions.entries()) {
      const session = `${track}-${id}`;
      began += pause;
      records.push(start(began, { session }));
      let [seconds, down, up] = [0, 0n, 0n];
      for (const [step, { length, rate, lost }] of steps.entries()) {
        seconds += length;
        [down, up] = [down + BigInt(length * rate), up + BigInt(length * 31 + n + 1)];
        const kind = step === steps.length - 1 ? "stop" : "update";
        if (kind === "stop" || !lost)
          records.push(record(kind, at(began + seconds), seconds, 0, { session, down, up }));
      }
      [began, total.down, total.up] = [began + seconds, total.down + down, total.up + up];
    }
  }
  return { records, total };
}

test("repeats and any order of arrival give the true traffic, on the same days", async () => {
  const step = fc.record({ length: fc.integer({ min: 5, max: 30_000 }), rate: fc.nat(6e6), lost: fc.boolean() });
  const session = fc.record({
    pause: fc.nat(5000),
    id: fc.nat(2),
    steps: fc.array(step, { minLength: 1, maxLength: 5 }),
  });
  const tracks = fc.array(fc.array(session, { minLength: 1, maxLength: 5 }), { minLength: 1, maxLength: 2 });
  const [ordered, shuffled] = [soldSite(), soldSite()];
  const property = fc.asyncProperty(tracks, fc.infiniteStream(fc.noBias(fc.nat(999))), async (story, dice) => {
    const { records, total } = trueTraffic(story);
    const roll = () => dice.next().value;
    const resent = records.filter(() => roll() < 300).map((it) => ({ ...it, timeMs: it.timeMs + (roll() % 2) * 1000 }));
    const arrivals = [...records, ...resent].map((it) => [roll(), it]).sort(([x], [y]) => x - y);
    for (const { ledger } of [ordered, shuffled]) {
      for (const table of ["usage", "radius_records", "radius_meters", "radius_sources"])
        ledger.sql(`DELETE FROM ${table}`).run();
    }
    deliver(ordered, records);
    for (let next = 0; next < arrivals.length; ) {
      const from = next;
      next += 1 + (roll() % 5);
      deliver(
        shuffled,
        arrivals.slice(from, next).map(([, it]) => it),
      );
      if (roll() < 200) await catchUp(shuffled);
    }
    for (const site of [ordered, shuffled]) await catchUp(site);
    expect([meteredBytes(ordered), meteredBytes(shuffled)]).toEqual([total, total]);
    // A copy that is dated a second later, and comes first, moves a second or two of traffic across midnight.
    const sum = (site, through) => days(site).reduce((bytes, row) => bytes + (row.day <= through ? row.down : 0n), 0n);
    for (const { day } of days(ordered))
      expect(Math.abs(Number(sum(ordered, day) - sum(shuffled, day)))).toBeLessThan(25e6);
  });
  await fc.assert(property, { seed: 5080, numRuns: 120 });
});
