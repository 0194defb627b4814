import { expect, test } from "vitest";
import { meter, putTwoIsps, testApi } from "../support/api.ts";
import { attempt, linemeter } from "../support/processes.ts";

async function twoIsps() {
  const { site, as } = await testApi();
  await putTwoIsps(site);
  const listed = async (...words) => JSON.parse(await linemeter(site.folder, ...words, "--format", "json"));
  return { site, ask: as("admin"), listed };
}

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
