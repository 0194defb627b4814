import { parse } from "shell-quote";
import { describe, expect, test } from "vitest";
import { ingestPolls } from "../../collector/readings/ingest.ts";
import { watchStates } from "../../collector/usage/outages/watch.ts";
import { fresh, meter, NOW, putTwoIsps, testApi } from "../support/api.ts";
import { attempt, linemeter } from "../support/processes.ts";
import { poll, putLine, reading } from "../support/site.ts";

async function twoIsps() {
  const { site, as } = await testApi();
  await putTwoIsps(site);
  const listed = async (...words) => JSON.parse(await linemeter(site.folder, ...words, "--format", "json"));
  return { site, ask: as("admin"), listed };
}

/** Two equal sites. Each step is given to one as a command and to the other as a request. */
async function twoSites() {
  const [byCommand, byRoute] = [await twoIsps(), await twoIsps()];
  const onBoth = (work) => {
    for (const { site } of [byCommand, byRoute]) work(site);
  };

  /** Runs the command and sends the request, and expects both to be accepted or both to be refused. */
  async function step(command, route, body, status = 200) {
    const ran = await attempt(byCommand.site.folder, parse(command));
    const answer = await byRoute.ask(route, body, fresh());
    expect([ran.code, answer.status], ran.stderr + answer.text).toEqual([status === 200 ? 0 : 1, status]);
    return { ...ran, json: answer.json };
  }

  /** Expects a listing to be equal on both sites, and returns it. */
  async function same(command, view = (rows) => rows) {
    const rows = view(await byCommand.listed(...parse(command)));
    expect(view(await byRoute.listed(...parse(command)))).toEqual(rows);
    return rows;
  }

  const amounts = (kind) =>
    same(`bill --period 2026-03 --kind ${kind}`, ({ records }) =>
      records.map(({ line, amount }) => `${line} ${amount}`),
    );
  return { onBoth, step, same, amounts };
}

describe("orders", () => {
  const add = (line, more = "") => `order add o1 --line ${line} --direction down --amount 1GB --from 2026-03 ${more}`;
  const order = { id: "o1", direction: "down", amount: "1GB", from: "2026-03" };

  test("one for a line that has ended is accepted with or without a price, with a note that it does nothing", async () => {
    const { onBoth, step, amounts } = await twoSites();
    onBoth((site) => putLine(site, "ended", { end: "2026-01-31" }));
    await step(add("ended", "--price 99"), "POST /lines/ended/orders", { ...order, price: "99" }, 409);
    expect((await step("order list --format json", "GET /orders")).json.items).toEqual([]);
    for (const price of [undefined, "100"]) {
      const { stderr, json } = await step(add("ended", price && `--price ${price}`), "POST /lines/ended/orders", {
        ...order,
        price,
      });
      expect(json.notes).toEqual([expect.stringContaining("charged $0.00")]);
      expect(stderr).toContain(json.notes[0]);
    }
    expect(await amounts("capacity")).toEqual([]);
  });

  test("an order's id given for another line moves the order, with a note of what the first line loses", async () => {
    const { step, amounts } = await twoSites();
    await step(add("a-over"), "POST /lines/a-over/orders", order);
    const { stderr, json } = await step(add("a-ok"), "POST /lines/a-ok/orders", order);
    expect(json.notes).toEqual([expect.stringMatching(/"a-over", which loses 1 GB down .* \$100\.00/)]);
    expect(stderr).toContain(json.notes[0]);
    expect(await amounts("capacity")).toEqual(["a-ok 100.00"]);
  });

  test("periods and directions are read as a spreadsheet writes them", async () => {
    const { step, same } = await twoSites();
    const typed = { ...order, direction: "Downstream", from: "Mar-26" };
    await step(add("a-ok", "--direction Downstream --from Mar-26"), "POST /lines/a-ok/orders", typed);
    await step("order end o1 --through 'May 2026'", "POST /lines/a-ok/orders/o1/end", { through: "May 2026" });
    await step("order end o1 --through soon", "POST /lines/a-ok/orders/o1/end", { through: "soon" }, 400);
    expect(await same("order list")).toMatchObject([{ direction: "down", from: "2026-03", through: "2026-05" }]);
    const { stdout, json } = await step("order list --period Apr-26 --format json", "GET /orders?period=Apr-26");
    expect([JSON.parse(stdout).length, json.items.length]).toEqual([1, 1]);
  });
});

describe("outages", () => {
  const [REPORTED, HOUR_LATER, DAYS_LATER] = ["2026-03-10 08:00", "2026-03-10 09:00", "2026-03-13 08:00"];

  /** An outage on two lines, of which `a-ok` was back in an hour. */
  async function partlyRestored(cause) {
    const sites = await twoSites();
    for (const line of ["a-ok", "a-over"]) {
      const command = `outage report t1 --line ${line} --reported '${REPORTED}' ${cause ? `--cause ${cause}` : ""}`;
      await sites.step(command, `POST /lines/${line}/outages`, { id: "t1", reported: REPORTED, cause });
    }
    await sites.step(`outage restore t1 --line a-ok --at '${HOUR_LATER}'`, "PATCH /outages/t1", {
      line: "a-ok",
      restored: HOUR_LATER,
    });
    const restore = (restored, cause) =>
      sites.step(`outage restore t1 --at '${restored}' ${cause ? `--cause ${cause}` : ""}`, "PATCH /outages/t1", {
        restored,
        cause,
      });
    return { ...sites, restore };
  }

  test("ending one, repeating that or correcting it credits a line that was back earlier only for its own time", async () => {
    const { restore, amounts, same } = await partlyRestored("Company");
    for (const counts of [
      { changed: 1, unchanged: 1 },
      { changed: 0, unchanged: 2 },
    ]) {
      expect((await restore(DAYS_LATER)).json).toEqual(counts);
      expect(await amounts("credit")).toEqual(["a-ok -0.10", "a-over -7.04"]);
    }
    await restore("2026-03-11 08:00");
    expect(await amounts("credit")).toEqual(["a-ok -0.10", "a-over -2.35"]);
    await restore("2026-03-10 08:30");
    expect((await same("outage list")).map(({ restored }) => restored)).toEqual(
      Array(2).fill("2026-03-10T08:30:00-04:00"),
    );
  });

  test.each([
    [undefined, ["maintenance", "maintenance"]],
    ["customer", ["customer", "maintenance"]],
  ])(
    "a cause given with the end fills in, but does not replace, an earlier line's cause of %s",
    async (first, causes) => {
      const { restore, same } = await partlyRestored(first);
      await restore(DAYS_LATER, "maintenance");
      expect((await same("outage list")).map(({ cause }) => cause)).toEqual(causes);
    },
  );

  test("a second report with no id is the open one, and one with a new id is added", async () => {
    const { step, same } = await twoSites();
    const causes = () => same("outage list", (rows) => rows.map(({ cause }) => cause).sort());
    await step("outage report --line a-ok", "POST /lines/a-ok/outages", {});
    await step("outage report --line a-ok --cause 'Third party'", "POST /lines/a-ok/outages", { cause: "Third party" });
    await step("outage report --line a-ok --cause gremlins", "POST /lines/a-ok/outages", { cause: "gremlins" }, 400);
    expect(await causes()).toEqual(["third-party"]);
    await step("outage report t2 --line a-ok", "POST /lines/a-ok/outages", { id: "t2" });
    expect(await causes()).toEqual([null, "third-party"]);
  });

  test("an incident is found, and its cause is read, alike", async () => {
    const { onBoth, step, same } = await twoSites();
    const ports = ["1/1", "1/2", "1/3", "1/4"];
    onBoth((site) => {
      for (const port of ports) putLine(site, port, { device: "olt-1" });
      for (const [status, timeMs] of [
        ["up", NOW - 600_000],
        ["down", NOW - 300_000],
      ]) {
        ingestPolls(
          site,
          [
            poll(
              ports.map((port) => reading(port, timeMs, 1, 1, { status })),
              { device: "olt-1" },
            ),
          ],
          timeMs,
        );
      }
      while (watchStates(site, NOW));
    });
    await step("incidents report first", "POST /incidents/first/report", {}, 404);
    await step("incidents report 1 --cause 'Force majeure'", "POST /incidents/1/report", { cause: "Force majeure" });
    expect((await same("outage list")).map(({ cause }) => cause)).toEqual(Array(4).fill("force-majeure"));
  });

  test("a maintenance window is read alike", async () => {
    const { step, same } = await twoSites();
    const plan = (until, status) =>
      step(
        `maintenance add m1 --device dslam-1 --from 'May 1, 2026 2am' --until '${until}' --reason firmware`,
        "PUT /maintenance/m1",
        { device: "dslam-1", from: "May 1, 2026 2am", until, reason: "firmware" },
        status,
      );
    await plan("2026-05-01", 400);
    await plan("2026-05-01 04:00");
    expect(await same("maintenance list")).toMatchObject([{ from: "2026-05-01T02:00:00-04:00" }]);
  });
});

test("a change of speed or monthly charge from a date gives the same history and limit", async () => {
  const { step, same } = await twoSites();
  const change = (flags, body, status) => step(`lines change a-ok ${flags}`, "POST /lines/a-ok/change", body, status);
  await change("--from 2026-03-16 --down 20MB", { from: "2026-03-16", down: "20MB" }, 400);
  await change("--from 2024-03-16 --down 20Mbps", { from: "2024-03-16", down: "20Mbps" }, 400);
  await change("--from 2026-03-16 --down 20Mbps --monthly-charge 90", {
    from: "2026-03-16",
    down: "20Mbps",
    monthly_charge: "90",
  });
  await change("--from 2026-04-01 --monthly-charge none", { from: "2026-04-01", monthly_charge: null });
  expect(await same("lines list --line a-ok")).toMatchObject([
    { end: "2026-03-15", down: "10 Mbps", monthly_charge: null },
    { start: "2026-03-16", down: "20 Mbps", up: "1 Mbps", monthly_charge: "90.00" },
    { start: "2026-04-01", end: null, down: "20 Mbps", monthly_charge: null },
  ]);
  expect(await same("usage a-ok")).toMatchObject([{ down_limit_bytes: "60000000000" }]);
});

test("an adjustment's period is read as a spreadsheet writes it", async () => {
  const { step, amounts } = await twoSites();
  const body = { id: "j1", isp: "acme", line: "a-ok", period: "Mar-26", amount: "5", reason: "agreed" };
  await step(
    "adjust add j1 --isp acme --line a-ok --period Mar-26 --amount 5 --reason agreed",
    "POST /adjustments",
    body,
  );
  expect(await amounts("adjustment")).toEqual(["a-ok 5.00"]);
  const { stdout, json } = await step("adjust list --period Mar-26 --format json", "GET /adjustments?period=Mar-26");
  expect([JSON.parse(stdout).length, json.items.length]).toEqual([1, 1]);
});

test.each(["order", "outage"])(
  "the %s list of an unknown line is empty, and that of an unknown ISP is refused",
  async (noun) => {
    const { step } = await twoSites();
    const { stdout, stderr, json } = await step(
      `${noun} list --line nobody --format json`,
      `GET /${noun}s?line=nobody`,
    );
    expect([JSON.parse(stdout), json.items]).toEqual([[], []]);
    expect(stderr).toContain('there is no line "nobody"');
    await step(`${noun} list --isp nobody`, `GET /${noun}s?isp=nobody`, undefined, 404);
  },
);

test("usage, availability and records have the same figures", async () => {
  const { ask, listed } = await twoIsps();
  const usage = (await listed("usage")).map(({ line, level, down_percent }) => [line, level, down_percent]);
  const lines = (await ask("GET /lines?sort=line")).json.items;
  expect(lines.map(({ line, level, down }) => [line, level, down.percent])).toEqual(usage);
  expect(usage).toContainEqual(["a-over", "over", 116]);

  const sums = await listed("availability", "--by", "isp", "--period", "2026-3");
  const { isps } = (await ask("GET /availability?period=2026-3")).json;
  expect(isps.map(({ isp, lines, seconds }) => [isp, lines, seconds.up])).toEqual(
    sums.map(({ isp, lines, up_seconds }) => [isp, lines, up_seconds]),
  );
  expect(sums.map(({ lines }) => lines)).toEqual([2, 1]);

  const { records } = await listed("bill", "--period", "2026-3", "--kind", "Overage, Line");
  const { items } = (await ask("GET /periods/2026-3/records?kind=Overage,%20Line")).json;
  expect(items.map(({ id }) => id)).toEqual(records.map(({ id }) => id));
  expect(new Set(items.map(({ kind }) => kind))).toEqual(new Set(["overage", "line"]));
});

test("the waive command and its routes read an amount alike, and list the same waivers", async () => {
  const { site, ask, listed } = await twoIsps();
  const march = ["--period", "2026-03"];
  const waive = async (amount) => {
    const words = ["waive", "a-over", ...march, "--direction", "down", "--amount", amount, "--reason", "agreed"];
    const body = { line: "rival-1", direction: "down", amount, reason: "agreed" };
    return [(await attempt(site.folder, words)).code, (await ask("POST /periods/2026-03/waivers", body)).status];
  };
  const amounts = (waivers) => waivers.map(({ line, amount }) => `${line} ${amount}`);

  for (const amount of ["1.005", "-5", "ten"]) expect(await waive(amount)).toEqual([1, 400]);
  for (const [amount, dollars] of [
    ["$1,234.50", "1234.50"],
    ["12,50", "12.50"],
    ["1,234", "1234.00"],
  ]) {
    expect(await waive(amount)).toEqual([0, 200]);
    const expected = [`a-over ${dollars}`, `rival-1 ${dollars}`];
    expect(amounts(await listed("waive", "--list", ...march))).toEqual(expected);
    expect(amounts((await ask("GET /periods/2026-03/waivers")).json.items)).toEqual(expected);
  }
  expect(amounts(await listed("waive", "a-over", "--list", ...march))).toEqual(["a-over 1234.00"]);
});

test("the unmatched command and its route cover the same calendar month, by default the current one", async () => {
  const { site, ask, listed } = await twoIsps();
  meter(site, "olt-1", "in-march", "2026-03-10T00:00:00Z", "2026-03-11T00:00:00Z", 2400);
  meter(site, "olt-1", "in-april", "2026-04-10T00:00:00Z", "2026-04-11T00:00:00Z", 2400);
  const ports = (rows) => rows.map(({ port }) => port);

  expect(ports(await listed("unmatched"))).toEqual(["in-april"]);
  expect(ports((await ask("GET /unmatched")).json.items)).toEqual(["in-april"]);
  expect(ports(await listed("unmatched", "--period", "2026-03"))).toEqual(["in-march"]);
  expect(ports((await ask("GET /unmatched?month=2026-03")).json.items)).toEqual(["in-march"]);
});
