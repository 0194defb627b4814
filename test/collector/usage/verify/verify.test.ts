import { describe, expect, test } from "vitest";
import { saveAgent, savePollHealth } from "../../../../collector/ledger/agents.ts";
import { healthOf } from "../../../../collector/server/health/health.ts";
import { refreshFindings } from "../../../../collector/usage/verify/current.ts";
import { verifySite } from "../../../../collector/usage/verify/report.ts";
import { report } from "../../../support/delivery.ts";
import {
  AFTER,
  between,
  billed,
  both,
  clearingOnRead,
  DAY,
  findingsOf,
  follow,
  frozen,
  inBins,
  plant,
  plantSite,
  read,
  seeded,
  sell,
  showing,
  subscriber,
  swapped,
  timeOf,
  truthOf,
} from "../../../support/plant.ts";
import { attempt, linemeter } from "../../../support/processes.ts";
import { poll, putLine } from "../../../support/site.ts";

const some = (count, options = {}, seed = 7) => {
  const random = seeded(seed);
  return between(0, count).map(() => subscriber(random, options));
};
const kinds = async (site) => (await findingsOf(site)).map(({ kind }) => kind);
const expectExact = (site, ports) =>
  expect(ports.map((_, at) => billed(site, `d-${at + 1}`))).toEqual(ports.map(truthOf));

test("odd subscribers on a sound device raise nothing", async () => {
  const off = between(DAY, 5 * DAY);
  const site = await plant([
    ...some(2, { upShare: 9, load: 0.005 }),
    ...some(1, { idle: between(0, 6 * DAY + 1) }),
    ...some(2, { idle: between(2 * DAY, 6 * DAY + 1) }),
    ...some(1, { idle: off }),
    ...some(1, { off }),
    ...some(1, { off }).map((port) =>
      showing(
        port,
        off,
        both(() => null),
      ),
    ),
    ...some(1, { reboots: between(1, 6).map((day) => day * DAY) }),
    ...some(3, { bits: 32, mbps: 20 }),
    ...some(2, { bits: 32, mbps: 20, idle: off }),
    ...some(1, { bits: 32, mbps: 20, idle: off, clears: [5 * DAY] }),
  ]);
  expect(await findingsOf(site)).toEqual([]);
});

describe("the remedy of a finding, run as it is given, bills the true bytes", () => {
  const all = between(0, 6 * DAY + 1);
  test.each([
    ["swapped", some(5), (port) => swapped(port)],
    ["changed-sides", some(4), (port) => swapped(port, all.slice(0, 1000))],
    ["changed-sides", some(1), (port) => swapped(port, all.slice(1000))],
    [
      "wraps-at-32",
      some(3, { mbps: 8 }),
      (port) =>
        showing(
          port,
          all,
          both((value) => value % 2n ** 32n),
        ),
    ],
    ["clears-on-read", some(3), (port) => clearingOnRead(port)],
    ["clears-on-read", some(1), (port) => clearingOnRead(port, all.slice(700))],
    ["frozen", some(3), (port) => frozen(port, all.slice(300, 1100))],
  ])("%s", async (kind, ports, fault) => {
    const site = await plant(ports.map(fault));
    const findings = await findingsOf(site);
    expect(findings).toMatchObject([{ device: "d", kind, line: ports.length > 1 ? null : "d-1" }]);
    await follow(site, findings[0]);
    expectExact(site, ports);
    expect(await kinds(site)).toEqual([]);
  });

  test("changed-sides, with a heavy uploader and a modem that was off at the time", async () => {
    const off = all.slice(900, 1300);
    const ports = [...some(3), ...some(1, { upShare: 9, load: 0.005 }), ...some(1, { off })];
    const shown = ports.map((port) => swapped(port, all.slice(0, 1000)));
    const site = await plant([
      ...shown.slice(0, 4),
      showing(
        shown[4],
        off,
        both(() => 0n),
      ),
    ]);
    const findings = await findingsOf(site);
    expect(findings).toMatchObject([{ kind: "changed-sides", port: null }]);
    await follow(site, findings[0]);
    expectExact(site, ports);
    expect(await kinds(site)).toEqual([]);
  });

  test("too-fast", async () => {
    const ports = some(1, { load: 0.1 });
    const site = await plant([{ ...ports[0], mbps: 10 }]);
    const [finding] = await findingsOf(site);
    expect(finding).toMatchObject({ kind: "too-fast", detail: expect.stringContaining("taken as 10 Mbps") });
    await follow(site, finding);
    expectExact(site, ports);
  });

  test("and leaves the device's sound ports alone", async () => {
    const ports = some(4);
    const site = await plant(ports.map((port, at) => (at % 2 ? clearingOnRead(port) : port)));
    const findings = await findingsOf(site);
    expect(findings.map(({ line }) => line)).toEqual(["d-2", "d-4"]);
    for (const finding of findings) await follow(site, finding);
    expectExact(site, ports);
  });
});

test.each([
  ["fixed-bins", some(2).map((port) => inBins(port, 3))],
  ["fixed-bins", some(1).map((port) => inBins(port, 12))],
  ["fixed-bins", some(1).map((port) => inBins(port, 2))],
  ["one-way-stuck", some(1).map((port) => showing(port, undefined, () => ({ upOctets: 0n })))],
  [
    "one-way-stuck",
    some(1).map((port) =>
      showing(port, between(900, 6 * DAY + 1), (_, __, shown) => ({ downOctets: shown[900].downOctets })),
    ),
  ],
  ["often-cleared", some(1, { clears: between(1, 6 * DAY).filter((n) => (n * n) % 101 < 6) })],
  ["frozen", some(1, { bits: 32, mbps: 25, load: 0.1 }).map((port) => frozen(port, between(300, 1100)))],
  ["too-fast-for-32-bits", some(1, { bits: 32, load: 0.3 })],
  ["frozen", some(4).map((port) => frozen(port, between(1000, 6 * DAY + 1)))],
  [
    "no-counters",
    some(1).map((port) =>
      showing(
        port,
        between(1000, 6 * DAY + 1),
        both(() => null),
      ),
    ),
  ],
  ["device-clock", some(1).map((port) => showing(port, undefined, (_, n) => ({ uptimeTicks: 1000 + n * 300_000 })))],
  [
    "serial-changed",
    some(1).map((port) => showing(port, [5, 400, 900, 1200], (_, n) => ({ serial: n < 900 ? "HWTC01" : "HWTC02" }))),
  ],
])("%s is named, though no command can cure it", async (kind, ports) => {
  expect(await kinds(await plant(ports))).toEqual([kind]);
});

test("a fact that is wrong, or no longer true, is named with the command that withdraws it", async () => {
  for (const [flag, kind] of [
    ["--swap", "swapped"],
    ["--clears-on-read", "no-longer-clears"],
  ]) {
    const ports = some(3, { mbps: 1000, load: 0.0001 });
    const site = await plant(ports);
    await linemeter(site.folder, "remeter", "d", "--from", "2026-03-01", flag, "--reason", "A guess");
    const findings = await findingsOf(site);
    expect(findings).toMatchObject([{ kind }]);
    await follow(site, findings[0]);
    expectExact(site, ports);
  }
});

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
    const site = await plant(withUplink(some(3)), settings);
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
      withUplink(some(3), (port) =>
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
    expect(await kinds(await plant(some(3), settings))).toEqual(["uplink-unread"]);
  });
});

describe("a line without readings", () => {
  test("is named within a few polls, with its port's likely new name", async () => {
    const site = plantSite();
    const ports = some(3, { days: 1 });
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
    const [site, [port]] = [plantSite(), some(1)];
    await read(site, "main st", [port, port]);
    putLine(site, "a", { device: "Main-St", port: "port 1", down: "100 Mbps", end: "2026-03-06" });
    await follow(site, (await findingsOf(site))[0], "rename");
    putLine(site, "b", { device: "main st", port: "-Port 2", down: "100 Mbps", end: "2026-03-06" });
    await follow(site, (await findingsOf(site))[0], "rename");
    expect([billed(site, "a"), billed(site, "b")]).toEqual([truthOf(port), truthOf(port)]);
  });

  test("makes the site unhealthy until its device is read again", async () => {
    const [site, ports] = [plantSite(), some(2)];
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

test("a device whose agent's clock is off is named, with the amount", async () => {
  const site = await plant(some(1));
  const seen = {
    version: "1",
    address: null,
    seenMs: timeOf(500),
    deliveredThroughMs: timeOf(500),
    spool: report().spool,
  };
  saveAgent(site.ledger, { name: "east", clockSkewMs: -180_000, ...seen });
  savePollHealth(site.ledger, "east", poll([], { device: "d", startedMs: timeOf(500) }), AFTER);
  expect((await verifySite(site, {}, timeOf(500))).findings).toMatchObject([
    { kind: "agent-clock", detail: expect.stringContaining("3m behind") },
  ]);
});

test("a finding is in the review until it is accepted, and an acceptance is audited and can be undone", async () => {
  const site = await plant(some(3).map((port) => swapped(port)));
  const verify = (...words) => attempt(site.folder, ["verify", ...words]);
  const open = async () => {
    const { code, stdout } = await verify("--period", "2026-03", "--format", "json");
    const review = JSON.parse(
      await linemeter(site.folder, "close", "--period", "2026-03", "--dry-run", "--format", "json"),
    );
    return [code, JSON.parse(stdout).map(Object.keys), review.some(({ kind }) => kind === "untrusted-counters")];
  };
  const listed = [1, [["device", "port", "line", "kind", "detail", "remedy"]], true];
  expect(await open()).toEqual(listed);
  expect((await verify("accept", "d", "frozen", "--period", "2026-03", "--reason", "Typo")).stderr).toMatch(
    /no open finding of kind frozen/,
  );
  await follow(site, (await findingsOf(site))[0], "verify accept");
  expect(await open()).toEqual([0, [], false]);
  expect((await verify("accepted")).stdout).toMatch(/1 +d +swapped +2026-03 +WHY/);
  await verify("reopen", "1", "--reason", "It was swapped after all");
  expect(await open()).toEqual(listed);
  expect(await linemeter(site.folder, "audit")).toMatch(
    /finding\.accepted.*finding\.reopened|finding\.reopened.*finding\.accepted/s,
  );
});
