import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { plainRows, testDevice } from "../support/devices.ts";
import { attempt, freePort, linemeter } from "../support/processes.ts";
import { testSite } from "../support/site.ts";

const siteWith = ({ address }) => testSite({ devices: [{ id: "dslam-1", address, community: "test" }] });

describe("discover", () => {
  it("prints a device's ports, and writes a lines file that imports", async () => {
    const site = siteWith(
      await testDevice({ ...plainRows(1, { down: 2n ** 64n - 2n }), 2: { name: "=cmd", down: 1n, up: 1n } }),
    );
    const fill = ["--isp", "acme", "--down", "10 Mbps", "--up", "1 Mbps", "--start", "2026-03-01"];
    const printed = await linemeter(
      site.folder,
      "discover",
      "dslam-1",
      "--format",
      "json",
      "--lines",
      "lines.csv",
      ...fill,
    );
    expect(JSON.parse(printed)[0]).toEqual({
      port: "p1",
      index: "1",
      status: "up",
      bits: 64,
      down_octets: "18446744073709551614",
      up_octets: "1",
      speed_bps: 10_000_000,
      down_sync_bps: null,
      up_sync_bps: null,
      unmetered: null,
      serial: null,
      former_port: null,
    });
    expect(readFileSync(site.path("lines.csv"), "utf8")).toContain(",'=cmd,");
    await linemeter(site.folder, "import", "lines", "lines.csv");
    expect(site.ledger.sql("SELECT line, port FROM line_spans ORDER BY port").raw().all()).toEqual([
      ["dslam-1-cmd", "=cmd"],
      ["dslam-1-p1", "p1"],
    ]);
    const again = await attempt(site.folder, ["discover", "dslam-1", "--lines", "lines.csv"]);
    expect(again).toMatchObject({ code: 1, stderr: expect.stringContaining("lines.csv: the file exists") });
  });

  it("lists ports without counters, and ends by saying how many can be billed and what to do", async () => {
    const site = siteWith(await testDevice({ ...plainRows(2), 3: { name: "ont 1", oper: 1 } }));
    const { stdout, stderr } = await attempt(site.folder, ["discover", "dslam-1", "--format", "json"]);
    expect(JSON.parse(stdout)[2]).toMatchObject({
      port: "ont 1",
      status: "up",
      down_octets: null,
      unmetered: "no-counters",
    });
    expect(stderr).toMatch(
      /2 ports can be billed, and 1 cannot\.\nUnmetered: 1 port \("ont 1"\), because .*`radius` setting\.\n$/,
    );
  });

  it("saves a walk without aliases or addresses", async () => {
    const rows = plainRows(1, { alias: "Jane Doe, 12 Elm St", descr: "uplink 10.1.2.3 aa:bb:cc:dd:ee:ff" });
    const site = siteWith(await testDevice(rows));
    await linemeter(site.folder, "discover", "dslam-1", "--walk", "walk.snmprec");
    const walk = readFileSync(site.path("walk.snmprec"), "utf8");
    expect(walk).toContain("1.3.6.1.2.1.31.1.1.1.6.1|70|1\n1.3.6.1.2.1.31.1.1.1.10.1|70|1000\n");
    expect(walk).toContain("1.3.6.1.2.1.2.2.1.2.1|4|masked 1\n");
    expect(walk).not.toMatch(/Jane|10\.1\.2\.3|aa:bb/);
  });

  it("names the device, the cause and the remedy when it cannot be read", async () => {
    const site = siteWith({ address: `127.0.0.1:${await freePort("udp")}` });
    expect(await attempt(site.folder, ["discover", "dslam-1"])).toMatchObject({
      code: 1,
      stdout: "",
      stderr: expect.stringMatching(/^linemeter: device dslam-1 \(127.*\): nothing listens .* Check its address/),
    });
    expect((await attempt(site.folder, ["discover", "dslam-2"])).stderr).toMatch(/no device "dslam-2".*dslam-1/);
  });
});
