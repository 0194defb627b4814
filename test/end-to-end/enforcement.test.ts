import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { listMeasures } from "../../collector/enforcement/listing.ts";
import { recentAudit } from "../../collector/ledger/audit.ts";
import { ingestPolls } from "../../collector/readings/ingest.ts";
import { periodAt } from "../../collector/site/isps.ts";
import { DAY_MS, HOUR_MS } from "../../common/units.ts";
import { newToken, testCollector } from "../support/delivery.ts";
import { acme, GB, hookServer } from "../support/notices.ts";
import { attempt, eventually, freePort, linemeter, missing, serve } from "../support/processes.ts";
import { scratch } from "../support/scratch.ts";
import { poll, putLine, reading, testSite } from "../support/site.ts";
import { startSnmpd } from "../support/snmpd.ts";

// A table of its own in snmpd's playpen, so that none of this machine's interfaces is ever set.
const ROW = 7;
const TABLE = "1.3.6.1.4.1.8072.9999.1";
const PROFILE_FILE = {
  description: "One line",
  evidence: "Overrides in snmpd.conf",
  names: [`${TABLE}.1`],
  counters: { down: `${TABLE}.2`, up: `${TABLE}.3` },
};

async function startDslam() {
  const snmpd = await startSnmpd([
    "rwcommunity write-secret 127.0.0.1",
    `override .${TABLE}.1.${ROW} octet_str "dsl 1/1"`,
    `override .${TABLE}.2.${ROW} counter 1000`,
    `override .${TABLE}.3.${ROW} counter 1000`,
    `override -rw .${TABLE}.4.${ROW} octet_str "fast-10M"`,
    `override -rw .${TABLE}.5.${ROW} integer 1`,
  ]);
  const get = (column) =>
    execFileSync("snmpget", ["-v2c", "-c", "public", "-Oqv", "-m", "", snmpd.address, `${TABLE}.${column}.${ROW}`])
      .toString()
      .trim();
  const device = { id: "dslam-1", address: snmpd.address, community: "public", profile: "line.yaml" };
  return { device, profile: () => get(4), enabled: () => get(5) };
}

async function collectorSettings() {
  const { webhook, requests } = await hookServer();
  // Whatever today is, the period has about two weeks behind it and two ahead.
  const bill_day = new Date(Date.now() - 14 * DAY_MS).getUTCDate();
  const settings = {
    timezone: "UTC",
    isps: [{ ...acme({ webhook }), overage: "restrict", bill_day }],
    notices: { every: "1s" },
    enforcement: { mode: "automatic", grace: "1s", every: "1s", min_metered: 50 },
  };
  const kinds = () => requests.flatMap(({ body }) => JSON.parse(body).notices.map(({ kind }) => kind));
  return { settings, kinds };
}

/** The line ran up 31 GB on another device before it moved here, so that snmpd's still counters raise no doubt. */
function overLimit(site) {
  const { startMs, name } = periodAt(site, site.isps.get("acme"), Date.now());
  const dayOf = (daysAgo) => new Date(Date.now() - daysAgo * DAY_MS).toISOString().slice(0, 10);
  putLine(site, "a", { device: "old", end: dayOf(1) });
  putLine(site, "a", { port: "dsl 1/1", start: dayOf(0) });
  const old = (timeMs, octets) => poll([reading("a", timeMs, octets)], { device: "old" });
  ingestPolls(site, [old(startMs, 1n), old(Date.now() - 49 * HOUR_MS, 31n * GB)], Date.now());
  return name;
}

const inState = (site, state) =>
  eventually(() => {
    const [measure] = listMeasures(site, { limit: 1 }).items;
    expect(measure).toMatchObject({ state });
    return measure;
  });

describe.skipIf(missing("snmpd") || missing("snmpget"))("on real snmpd", () => {
  const write = { community: "write-secret" };

  test("a remote agent restricts a port, is killed, and restores it once capacity is ordered", async () => {
    const dslam = await startDslam();
    const { settings, kinds } = await collectorSettings();
    const { site, url } = await testCollector(settings);
    const period = overLimit(site);
    const home = scratch({
      "line.yaml": PROFILE_FILE,
      "linemeter.yaml": {
        poll: { every: "1s" },
        agent: { id: "east", collector: url, token: newToken(site, "east", { devices: ["dslam-1"] }), listen: "off" },
        devices: [dslam.device],
        actions: [{ name: "restrict", write, set: [{ oid: `${TABLE}.4.{index}`, text: "slow-256k" }] }],
      },
    });
    const first = serve(home.folder, ["agent"]);
    const { id } = await inState(site, "applied");
    expect(dslam.profile()).toBe('"slow-256k"');

    await first.stop("SIGKILL");
    const orders = `order,line,direction,amount,from\no1,a,down,5 GB,${period}\n`;
    await linemeter(site.folder, "import", "orders", site.write("orders.csv", orders));
    await inState(site, "lifting");
    expect(dslam.profile()).toBe('"slow-256k"');

    const second = serve(home.folder, ["agent"]);
    await inState(site, "lifted");
    expect(dslam.profile()).toBe('"fast-10M"');
    await eventually(() =>
      expect(kinds()).toEqual(expect.arrayContaining(["restriction-applied", "restriction-lifted"])),
    );
    await eventually(() => expect(readdirSync(home.path("data/restrictions"))).toEqual([]));
    const trail = recentAudit(site.ledger, { line: "a", limit: 50 }).filter(({ subject }) => subject === id);
    expect(trail.slice(0, 5).map(({ action }) => action.replace("enforcement.", ""))).toEqual([
      "lifted",
      "lifting",
      "applied",
      "sent",
      "queued",
    ]);
    expect(first.stderr + second.stderr).not.toContain(write.community);
  });

  test("`run` shuts a port only on approval, and opens it again at an operator's word", async () => {
    const dslam = await startDslam();
    const { settings } = await collectorSettings();
    const site = testSite(
      {
        ...settings,
        poll: { every: "1s" },
        collector: { listen: `127.0.0.1:${await freePort()}` },
        devices: [dslam.device],
        actions: [{ name: "restrict", write, set: [{ oid: `${TABLE}.5.{index}`, integer: 2 }] }],
      },
      { "line.yaml": { ...PROFILE_FILE, disabled: { oid: `${TABLE}.5`, values: [2] } } },
    );
    overLimit(site);
    const command = (...words) => linemeter(site.folder, "enforcement", ...words);
    const service = serve(site.folder, ["run"]);
    const { id } = await inState(site, "proposed");
    expect(JSON.parse(await command("list", "--format", "json"))).toMatchObject([{ measure: id, shuts: true }]);
    expect(dslam.enabled()).toBe("1");

    const mistyped = await attempt(site.folder, ["enforcement", "approve", id, "enf-none"]);
    expect(mistyped).toMatchObject({ code: 1, stderr: expect.stringContaining('no measure "enf-none"') });
    await command("approve", id);
    await inState(site, "applied");
    expect(dslam.enabled()).toBe("2");
    expect(await command("show", id)).toMatch(/replaced +\S+ was 1\n/);
    expect(await command("status")).toContain("Open measures: 1 applied.");

    await command("lift", id, "--reason", "The ISP has called");
    await inState(site, "lifted");
    expect(dslam.enabled()).toBe("1");
    expect(await service.stop("SIGTERM")).toBe(0);
  });
});
