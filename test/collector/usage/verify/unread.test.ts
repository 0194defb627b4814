import { describe, expect, test } from "vitest";
import { healthOf } from "../../../../collector/server/health/health.ts";
import { refreshFindings } from "../../../../collector/usage/verify/current.ts";
import { verifySite } from "../../../../collector/usage/verify/report.ts";
import {
  between,
  billed,
  DAY,
  findingsOf,
  follow,
  plantSite,
  read,
  sell,
  showing,
  subscribers,
  timeOf,
  truthOf,
} from "../../../support/plant.ts";
import { putLine } from "../../../support/site.ts";

describe("a line without readings", () => {
  test("is named within a few polls, with its port's likely new name", async () => {
    const site = plantSite();
    const ports = subscribers(3, { days: 1 });
    const until = (polls) => (port) => showing(port, between(polls, DAY + 1), () => null);
    const from = (polls) => (port) => showing(port, between(0, polls), () => null);
    sell(site, "d", ports);
    await read(
      site,
      "d",
      [ports[0], ...ports.slice(1).map(until(100)), ...ports.slice(1).reverse().map(from(100))],
      between(0, 104),
    );
    const { findings } = await verifySite(site, {}, timeOf(103));
    expect(findings).toMatchObject([
      { kind: "vanished-port", line: "d-2", detail: expect.stringContaining('probably "port 5"') },
      { kind: "vanished-port", line: "d-3", detail: expect.stringContaining('probably "port 4"') },
    ]);
  });

  test("on a misspelt device or port is cured by the command given, whatever the names hold", async () => {
    const [site, [port]] = [plantSite(), subscribers(1)];
    await read(site, "main st", [port, port]);
    putLine(site, "a", { device: "Main-St", port: "port 1", down: "100 Mbps", end: "2026-03-06" });
    await follow(site, (await findingsOf(site))[0], "rename");
    putLine(site, "b", { device: "main st", port: "-Port 2", down: "100 Mbps", end: "2026-03-06" });
    await follow(site, (await findingsOf(site))[0], "rename");
    expect([billed(site, "a"), billed(site, "b")]).toEqual([truthOf(port), truthOf(port)]);
  });

  test("makes the site unhealthy until its device is read again", async () => {
    const [site, ports] = [plantSite(), subscribers(2)];
    const faults = async (polls) => {
      await refreshFindings(site, () => timeOf(polls));
      return healthOf(site, timeOf(polls)).concerns.flatMap(({ severity, kind }) =>
        severity === "fault" ? [kind] : [],
      );
    };
    sell(site, "d", ports);
    await read(site, "d", ports, between(0, 50));
    expect([await faults(50), await faults(54)]).toEqual([[], ["unread-device"]]);
    await read(site, "d", ports, [55]);
    expect(await faults(55)).toEqual([]);
  });
});
