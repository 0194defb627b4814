import { copyFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { openLedger } from "../../../../collector/ledger/ledger.ts";
import { writeMark } from "../../../../collector/ledger/marks.ts";
import { catchUp } from "../../../../collector/readings/catch-up.ts";
import { ingestLineHealth } from "../../../../collector/readings/line-health.ts";
import { seriesWork } from "../../../../collector/readings/series/job.ts";
import { seriesLag } from "../../../../collector/readings/series/lag.ts";
import { applyRetention, archiveReadings } from "../../../../collector/readings/upkeep.ts";
import { addDays, dayAt, startOfDay } from "../../../../collector/rules/calendar.ts";
import { DAY_MS, HOUR_MS } from "../../../../common/units.ts";
import { influxd } from "../../../support/influxd.ts";
import { linemeter, missing } from "../../../support/processes.ts";
import { deliver, MB, record } from "../../../support/radius.ts";
import { drain, follow, influxConcerns, log, NOW, START, traffic } from "../../../support/series.ts";
import { putLine, testSite } from "../../../support/site.ts";

/** Hourly polls from a local midnight, so that each day has 24 points. */
const HOURLY = { startMs: Date.parse("2026-03-10T04:00:00Z"), everyMs: HOUR_MS };

async function siteWithInflux() {
  const server = await (await influxd()).start();
  const site = testSite({ influx: { url: server.url } });
  const run = (...words) => linemeter(site.folder, ...words);
  return Object.assign(site, {
    server,
    run,
    importLines(...rows) {
      const whole = rows.map((row) => `acme,10 Mbps,1 Mbps,${row}\n`).join("");
      return run("import", "lines", site.write("lines.csv", `isp,down,up,line,device,port,start,end\n${whole}`));
    },
    /** The sums that InfluxDB comes to hold, by `device/port/isp/line`. */
    async sums(what = "sum(down_bytes) FROM port") {
      await follow(site);
      const rows = await server.query(`SELECT ${what} GROUP BY device, port, isp, line`);
      return Object.fromEntries(rows.map((row) => [[row.device, row.port, row.isp, row.line].join("/"), row.sum]));
    },
    async whileClosed(work) {
      site.ledger.close();
      await work();
      site.ledger = openLedger(site.path("data"));
    },
  });
}

describe.skipIf(missing("influxd"))("a real influxd", () => {
  test("is filled again after losing its points, whether or not more are written before that is noticed", async () => {
    const site = await siteWithInflux();
    const losses = [
      ["DROP DATABASE linemeter"],
      ["DROP DATABASE linemeter", "CREATE DATABASE linemeter"],
      ["DROP MEASUREMENT port"],
    ];
    let polls = 10;
    traffic(site, ["a"], 0, polls);
    await follow(site);
    for (const more of [0, 2]) {
      for (const statements of losses) {
        for (const statement of statements) await site.server.query(statement);
        traffic(site, ["a"], polls, polls + more);
        polls += more;
        await drain(site);
        expect(await site.sums(), statements.join()).toEqual({ "dslam-1/a//": (polls - 1) * 1000 });
      }
    }
    expect(influxConcerns(site)).toEqual([]);
  });

  test("follows lines that are backdated, moved or renamed, in readings and in line health", async () => {
    const site = await siteWithInflux();
    traffic(site, ["a", "b'"], 0, 72, HOURLY);
    for (const [n, retrains] of [0, 3].entries()) {
      const timeMs = START + n * HOUR_MS;
      ingestLineHealth(
        site.ledger,
        "dslam-1",
        [{ port: "a", timeMs, status: "up", uptimeTicks: null, retrains }],
        timeMs,
      );
    }
    expect(await site.sums()).toEqual({ "dslam-1/a//": 71_000, "dslam-1/b'//": 71_000 });

    await site.importLines("one,dslam-1,a,2020-01-01,", "two,dslam-1,b',2021-01-01,");
    expect(seriesLag(site, Date.now() + 5000).lagMs).toBeGreaterThanOrEqual(5000);
    expect(await site.sums()).toEqual({ "dslam-1/a/acme/one": 71_000, "dslam-1/b'/acme/two": 71_000 });

    await site.importLines("two,dslam-1,b',2021-01-01,2026-03-10", "three,dslam-1,B,2026-03-12,");
    const second = { "dslam-1/b'/acme/two": 23_000, "dslam-1/b'//": 48_000 };
    expect(await site.sums()).toEqual({ "dslam-1/a/acme/one": 71_000, ...second });

    await site.run("rename", "port", "dslam-1/B", "b'", "--reason", "Misspelled");
    expect(await site.sums()).toMatchObject({ "dslam-1/b'//": 24_000, "dslam-1/b'/acme/three": 24_000 });
    await site.run("rename", "port", "dslam-1/a", "c", "--reason", "New card");
    await site.run("rename", "device", "dslam-1", "main", "--reason", "New naming");
    await site.run("rename", "isp", "acme", "apex", "--reason", "Bought");
    expect(await site.sums()).toEqual({
      "main/c/apex/one": 71_000,
      "main/b'/apex/two": 23_000,
      "main/b'//": 24_000,
      "main/b'/apex/three": 24_000,
    });
    expect(await site.sums("sum(retrains) FROM line_health")).toEqual({ "main/c/apex/one": 3 });
    expect(seriesLag(site, Date.now() + 5000).lagMs).toBe(0);
  });

  test("tags a port's next points with its new line, whether that began today or was entered ahead", async () => {
    const site = await siteWithInflux();
    const tomorrow = addDays(dayAt(Date.now() + HOUR_MS, site.zone), 1);
    const polls = {
      startMs: startOfDay(tomorrow, site.zone) - 3 * HOUR_MS,
      everyMs: HOUR_MS,
      nowMs: Date.now() + 3 * DAY_MS,
    };
    traffic(site, ["a", "b"], 0, 2, polls);
    await follow(site);
    await site.importLines("one,dslam-1,a,2020-01-01,");
    await follow(site);
    await site.importLines(`two,dslam-1,b,${tomorrow},`);
    traffic(site, ["a", "b"], 2, 5, polls);
    expect(await site.sums("sum(down_bytes) FROM port WHERE time < now() + 9d")).toEqual({
      "dslam-1/a/acme/one": 4000,
      "dslam-1/b//": 2000,
      "dslam-1/b/acme/two": 2000,
    });
  });

  test("follows a whole device's lines that are imported after its readings", async () => {
    const site = await siteWithInflux();
    const ports = Array.from({ length: 240 }, (_, n) => `adsl 0/${n}`);
    traffic(site, ports, 0, 3);
    await follow(site);
    await site.importLines(...ports.map((port, n) => `L${n},dslam-1,${port},${2000 + (n % 20)}-01-01,`));
    expect(await site.sums()).toEqual(Object.fromEntries(ports.map((port, n) => [`dslam-1/${port}/acme/L${n}`, 2000])));
  });

  test("replaces points that the first release left under a corrected line, when they are metered again", async () => {
    const site = await siteWithInflux();
    traffic(site, ["a"], 0, 10);
    await follow(site);
    putLine(site, "a");
    writeMark(site.ledger, "series.stale_tags_ms", String(NOW));
    await site.run("remeter", "dslam-1", "--from", "2026-03-01", "--swap", "--reason", "Swapped");
    expect(await site.sums()).toEqual({ "dslam-1/a/acme/a": 90 });
  });

  test("keeps the points that the ledger has pruned, and so cannot send again", async () => {
    const site = await siteWithInflux();
    traffic(site, ["a"], 0, 72, HOURLY);
    await archiveReadings(site, NOW);
    await follow(site);
    await applyRetention(site, NOW + 200 * DAY_MS);
    traffic(site, ["a"], 72, 80, HOURLY);
    await follow(site);
    await site.importLines("one,dslam-1,a,2020-01-01,");
    expect(await site.sums()).toEqual({ "dslam-1/a//": 71_000, "dslam-1/a/acme/one": 8000 });
  });

  test("follows RADIUS records that share a second, come late, are sold late, metered again and renamed", async () => {
    const site = await siteWithInflux();
    const session = (id) => [
      record("start", START, null, null, { session: id }),
      ...[1, 2, 3].map((n) => record("update", START + n * HOUR_MS, n * 3600, n * 100 * MB, { session: id })),
    ];
    const records = [...session("a"), ...session("b")];
    for (const part of [records.toSpliced(2, 1), records]) {
      deliver(site, part, { intervalMs: HOUR_MS });
      await catchUp(site);
      expect(await site.sums()).toEqual({ "bng/p1//": 600 * MB });
    }
    expect(await site.server.query("SELECT count(down_bytes) FROM port")).toMatchObject([{ count: 8 }]);
    await site.importLines("one,bng,p1,2020-01-01,");
    expect(await site.sums()).toEqual({ "bng/p1/acme/one": 600 * MB });
    await site.run("remeter", "bng", "--from", "2026-03-01", "--swap", "--reason", "Swapped");
    expect(await site.sums()).toEqual({ "bng/p1/acme/one": 60 * MB });
    await site.run("rename", "device", "bng", "core", "--reason", "New naming");
    expect(await site.sums()).toEqual({ "core/p1/acme/one": 60 * MB });
    await site.server.query("DROP DATABASE linemeter");
    expect(await site.sums()).toEqual({ "core/p1/acme/one": 60 * MB });
  });

  test.each([
    ["`restore`", (site) => site.run("restore", "nightly.sqlite")],
    ["copying the file", (site) => copyFileSync(site.path("nightly.sqlite"), site.path("data/ledger.sqlite"))],
  ])("follows a ledger that is put back by %s, and leaves another collector's points", async (_, putBack) => {
    const site = await siteWithInflux();
    putLine(site, "a");
    traffic(site, ["a", "b"], 0, 10);
    await follow(site);
    await site.run("backup", "nightly.sqlite");
    await fetch(`${site.server.url}/write?db=linemeter`, {
      method: "POST",
      body: "port,device=other,port=a down_bytes=7i",
    });
    await site.importLines("late,dslam-1,b,2020-01-01,", "later,new,a,2020-01-01,");
    traffic(site, ["a"], 0, 5, { device: "new" });
    traffic(site, ["a", "b"], 10, 20);
    await follow(site);

    await site.whileClosed(() => putBack(site));
    const work = seriesWork(site, site.settings.influx, log);
    await work(new AbortController().signal);
    traffic(site, ["a", "b"], 20, 21);
    await follow(site);
    traffic(site, ["a"], 0, 5, { device: "new" });
    expect(await site.sums()).toEqual({
      "dslam-1/a/acme/a": 20_000,
      "dslam-1/b//": 20_000,
      "new/a//": 4000,
      "other/a//": 7,
    });
    site.ledger.close();
  });
});
