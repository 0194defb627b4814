import { describe, expect, test } from "vitest";
import { verifySite } from "../../../../collector/usage/verify/report.ts";
import { AFTER, between, both, findingsOf, kindsFound, plant, showing, subscribers } from "../../../support/plant.ts";
import { linemeter } from "../../../support/processes.ts";

describe("an uplink", () => {
  const settings = { uplinks: [{ device: "d", port: "port 4", carries: "port *" }] };
  /** The uplink's counters face the other way, and it is not read for part of one day. */
  function withUplink(ports, change = (port) => port) {
    const sum = (n, field) => ports.reduce((total, { shown }) => total + shown[n][field], 0n);
    const uplink = showing(ports[0], undefined, (_, n) => ({
      upOctets: sum(n, "downOctets"),
      downOctets: sum(n, "upOctets"),
    }));
    return [...ports.map(change), { ...showing(uplink, between(0, 100), () => null), sold: false }];
  }

  test("that agrees with its lines gives the ratio, and no finding", async () => {
    const site = await plant(withUplink(subscribers(3)), settings);
    expect(await verifySite(site, { period: "2026-03" }, AFTER)).toMatchObject({
      findings: [],
      uplinks: [{ days: 5, ratio: 1 }],
    });
    expect(await linemeter(site.folder, "verify", "--period", "2026-03")).toMatch(
      /a ratio of 1\.000\.\n.*nothing is wrong/,
    );
  });

  test.each([
    [2n, 1n, "2.000"],
    [1n, 2n, "0.5"],
  ])("names lines that count %d/%d of their bytes", async (times, over, ratio) => {
    const site = await plant(
      withUplink(subscribers(3), (port) =>
        showing(
          port,
          undefined,
          both((value) => (value * times + 1n) / over),
        ),
      ),
      settings,
    );
    expect(await findingsOf(site)).toMatchObject([
      { kind: "uplink-differs", detail: expect.stringMatching(new RegExp(`ratio of (${ratio}|0.499)`)) },
    ]);
  });

  test("that is misspelt is named", async () => {
    expect(await kindsFound(await plant(subscribers(3), settings))).toEqual(["uplink-unread"]);
  });
});
