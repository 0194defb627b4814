import { describe, expect, test } from "vitest";
import { automaticClosing } from "../../../collector/billing/jobs.ts";
import { findPort } from "../../../collector/ledger/ports.ts";
import { statementsOf } from "../../../collector/ledger/statements.ts";
import { createLog } from "../../../common/log.ts";
import {
  between,
  billed,
  DAY,
  findingsOf,
  follow,
  plant,
  plantSite,
  read,
  seeded,
  sell,
  showing,
  subscriber,
  swapped,
  truthOf,
} from "../../support/plant.ts";
import { attempt, linemeter } from "../../support/processes.ts";
import { putLine } from "../../support/site.ts";

const random = seeded(5);
const PORTS = between(0, 2).map(() => subscriber(random, { load: 0.1 }));
const [EARLY, LATE] = [between(0, 3 * DAY), between(3 * DAY + 5, 6 * DAY + 1)];

const rename = (site, ...words) => attempt(site.folder, ["rename", ...words, "--reason", "New naming"]);
const bill = (site, period, ...words) =>
  linemeter(site.folder, "bill", "--period", period, "--format", "csv", ...words);
const expectExact = (site) => expect([billed(site, "d-1"), billed(site, "d-2")]).toEqual(PORTS.map(truthOf));

describe("a device", () => {
  test("takes its readings, facts, lines and tokens along, and corrects nothing", async () => {
    const site = plantSite();
    const shown = PORTS.map((port) => swapped(port));
    sell(site, "d", shown);
    await read(site, "d", shown, EARLY);
    await linemeter(site.folder, "remeter", "d", "--from", "2026-03-01", "--swap", "--reason", "Swapped");
    await linemeter(site.folder, "token", "create", "--name", "east", "--role", "agent", "--device", "d");
    await linemeter(site.folder, "close", "--period", "2026-03");
    const april = await bill(site, "2026-04");
    expect((await rename(site, "device", "d", "main")).stderr).toMatch(/No line's bytes change/);
    expect(await bill(site, "2026-04")).toBe(april);
    expect(site.ledger.sql("SELECT devices FROM tokens").pluck().all()).toEqual(['["main"]']);
    await read(site, "main", shown, LATE);
    expectExact(site);
  });

  test("that is already read under its new name is found, and its two histories are joined", async () => {
    const site = plantSite();
    sell(site, "d", PORTS);
    await read(site, "d", PORTS, EARLY);
    await read(site, "main", PORTS, LATE);
    const half = billed(site, "d-1");
    const preview = await rename(site, "device", "d", "main", "--dry-run", "--format", "json");
    expect(JSON.parse(preview.stdout).map((row) => BigInt(row.down_bytes_after))).toEqual(
      PORTS.map((port) => truthOf(port).down),
    );
    expect(billed(site, "d-1")).toEqual(half);
    await follow(site, (await findingsOf(site))[0], "rename");
    expectExact(site);
    expect([await findingsOf(site), site.ledger.sql("SELECT name FROM devices").pluck().all()]).toEqual([[], ["main"]]);
    expect(site.ledger.db.pragma("foreign_key_check")).toEqual([]);
  });
});

describe("a port", () => {
  test("is joined to its new name, keeps its facts, and corrects a closed period by the bytes that it missed", async () => {
    const site = plantSite();
    const shown = swapped(PORTS[1]);
    sell(site, "d", PORTS);
    await read(site, "d", [
      PORTS[0],
      showing(shown, [...between(3 * DAY, 6 * DAY + 1)], () => null),
      showing(shown, EARLY, () => null),
    ]);
    await linemeter(
      site.folder,
      "remeter",
      "d",
      "--port",
      "port 2",
      "--from",
      "2026-03-01",
      "--swap",
      "--reason",
      "Swapped",
    );
    await linemeter(site.folder, "close", "--period", "2026-03");
    expect((await rename(site, "port", "d/port 2", "d/port 3")).stderr).toMatch(
      /\+\$[\d,.]+ of overage, as a correction/,
    );
    expectExact(site);
    expect(findPort(site.ledger, { device: "d", port: "port 2" })).toBeUndefined();
    expect(await bill(site, "2026-04", "--kind", "adjustment")).toMatch(/d-2.*Corrects the overage/);
  });

  test.each([
    [["port 1", "port 2", "--device", "d"], /"d-1" and "d-2" are both on port "port 2"/],
    [["port 1", "port 3", "--device", "d"], /read at the same time with different counters/],
    [["port 9", "port 10", "--device", "d"], /"d" has no port "port 9"/],
    [["port 1", "port 4"], /device: a device is given for a port/],
    [["port 1", "port 1", "--device", "d"], /same as the old one/],
  ])("is not renamed by %j", async (words, message) => {
    const site = await plant([...PORTS, { ...subscriber(random), sold: false }]);
    expect(await rename(site, "port", ...words)).toMatchObject({ code: 1, stderr: expect.stringMatching(message) });
    expectExact(site);
  });
});

test("an ISP keeps its closed records, its waivers and the corrections that were due", async () => {
  const site = await plant(PORTS);
  const run = (...words) => linemeter(site.folder, ...words);
  const named = (id) => site.write("linemeter.yaml", { timezone: "UTC", isps: [{ id, tariff: "randolph-2020" }] });
  putLine(site, "ongoing");
  await run("adjust", "add", "a1", "--isp", "acme", "--period", "2026-03", "--amount", "-5", "--reason", "Goodwill");
  await run("close", "--period", "2026-03");
  await run("waive", "ongoing", "--period", "2026-04", "--kind", "line", "--reason", "A trial");
  await run(
    "order",
    "add",
    "o1",
    "--line",
    "d-1",
    "--direction",
    "down",
    "--amount",
    "1 GB",
    "--from",
    "2026-03",
    "--through",
    "2026-03",
  );
  const [march, april] = [await bill(site, "2026-03"), await bill(site, "2026-04")];
  expect(april).toMatch(/waiver\/2026-04\/acme.*correction\/2026-04\/2026-03\/acme\/capacity/s);

  expect((await rename(site, "isp", "acme", "acme-net")).stderr).toMatch(
    /billed to nobody until its id is "acme-net" under isps/,
  );
  await automaticClosing(site, createLog("silent"))(Date.now());
  expect(statementsOf(site.ledger, "acme")).toEqual([]);
  named("acme-net");
  expect((await rename(site, "isp", "acme", "acme-net")).stderr).toMatch(/has nothing of an ISP "acme"/);
  expect(await bill(site, "2026-03", "--isp", "acme-net")).toBe(march);
  expect(await bill(site, "2026-04")).toBe(
    april.replaceAll(",acme,", ",acme-net,").replaceAll(/(?<!correction\/)2026-04\/acme\//g, "2026-04/acme-net/"),
  );
  await run("close", "--period", "2026-04");
  expect(await bill(site, "2026-05", "--kind", "adjustment")).not.toMatch(/Corrects/);
});
