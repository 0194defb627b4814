// True traffic goes through mixtures of faults and arrives in any order. Each line must be billed right, or be named.
import { expect, test } from "vitest";
import { findPort } from "../../../collector/ledger/ports.ts";
import { portReadings } from "../../../collector/ledger/readings.ts";
import {
  between,
  billed,
  both,
  clearingOnRead,
  countersOf,
  DAY,
  findingsOf,
  follow,
  frozen,
  GB,
  inBins,
  plantSite,
  read,
  seeded,
  sell,
  showing,
  subscriber,
  truthOf,
} from "../../support/plant.ts";

const DAYS = 6;
const POLLS = DAYS * DAY;

/** Each fault gets a day of its own, and says at most how many polls' bytes no reading shows. */
const UNAIDED = {
  reboot: (day) => ({ options: { reboots: [day[40]] }, lostPolls: [day[40]] }),
  retrains: (day) => ({
    options: { clears: [day[30], day[130], day[230]] },
    lostPolls: [30, 31, 130, 131, 230, 231].map((at) => day[at]),
  }),
  "zeros while off": (day) => ({
    options: { off: day.slice(20, 200) },
    show: (port) =>
      showing(
        port,
        day.slice(20, 200),
        both(() => 0n),
      ),
  }),
  "sends into a dead line": (day) => ({
    options: { off: day.slice(20, 220) },
    show: (port) =>
      showing(port, between(day[20], POLLS + 1), ({ downOctets }, n) => ({
        downOctets: downOctets + 900_000n * BigInt(Math.min(n, day[219]) - day[20]),
      })),
    needs64: true,
    lastsOn: true,
  }),
  "false while shut": (day) => ({
    options: { off: day.slice(20, 220) },
    show: (port) =>
      showing(port, day.slice(20, 220), (shown, n) => ({
        ...both((value) => (n === day[150] ? value + GB : 0n))(shown),
        status: "disabled",
      })),
    needs64: true,
  }),
  "jumps on return": (day, random) => {
    const jump = BigInt(random.int(200, 900)) * GB;
    const jumped = (port) =>
      showing(port, between(day[220], POLLS + 1), ({ downOctets }) => ({ downOctets: downOctets + jump }));
    return {
      options: { off: day.slice(20, 220) },
      show: (port) =>
        jumped(
          showing(
            port,
            day.slice(20, 220),
            both(() => 0n),
          ),
        ),
      lostPolls: [day[220]],
      needs64: true,
      lastsOn: true,
    };
  },
  "unit replaced": (day) => ({
    options: { off: day.slice(20, 220) },
    show: (port) =>
      showing(port, between(day[20], POLLS + 1), (shown, n) =>
        n < day[220] ? null : { downOctets: shown.downOctets + 20n * GB, uptimeTicks: shown.uptimeTicks + 300_000_000 },
      ),
    lostPolls: [day[220]],
    needs64: true,
    lastsOn: true,
  }),
  spikes: (day) => ({
    show: (port) =>
      showing(port, [day[50], day[90], day[170]], (shown, n) =>
        both((value) => (n === day[90] ? value / 2n : value + (n === day[50] ? 2n ** 52n : GB)))(shown),
      ),
    needs64: true,
  }),
  cached: (day) => ({
    show: (port) => showing(port, day.slice(3, 270), (_, n, shown) => countersOf(shown[n - (n % 3)])),
  }),
  "lost polls": (day) => ({ show: (port) => showing(port, [day[10], day[11], day[100]], () => null) }),
  "no values": (day) => ({
    show: (port) =>
      showing(
        port,
        [day[10], day[100]],
        both(() => null),
      ),
  }),
};

/** Faults that only staff can settle. `curable` ones must come right when the finding's command is run. */
const NAMED = {
  "wraps at 32": {
    show: (port) =>
      showing(port, undefined, (shown) => (shown.downOctets !== null ? both((value) => value % 2n ** 32n)(shown) : {})),
    curable: true,
    with: ["reboot", "cached", "lost polls"],
  },
  "clears on read": { show: clearingOnRead, curable: true, with: [] },
  frozen: {
    show: (port) => frozen(port, between(4 * DAY + 10, 5 * DAY + 200)),
    curable: true,
    with: Object.keys(UNAIDED),
  },
  bins: { show: (port) => inBins(port, 3), with: [] },
  "one way stuck": {
    show: (port) => showing(port, undefined, () => ({ downOctets: 0n })),
    with: ["reboot", "lost polls"],
  },
};

function faultyPort(random, named?) {
  const bits = !named && random() < 0.25 ? 32 : 64;
  const allowed = Object.entries(UNAIDED).filter(([name]) => named?.with.includes(name) ?? true);
  const faults = random
    .shuffled(allowed)
    .slice(0, named ? 3 : 5)
    .map(([name, make], at) => ({ name, ...make(between(at * DAY, (at + 1) * DAY), random) }))
    // A 32-bit counter that shows zeros cannot show whether it wrapped meanwhile.
    .filter((fault) => bits === 64 || !(fault.needs64 || fault.name === "zeros while off"));
  // A fault that shifts the counter for good would shift it again after a clearing, which no device does.
  const mixed = faults.some((fault) => fault.lastsOn)
    ? faults.filter((fault) => !fault.options?.clears && !fault.options?.reboots)
    : faults;
  const mbps = bits === 32 || named === NAMED["wraps at 32"] ? random.pick([6, 12]) : random.pick([10, 100, 1000]);
  const options = {
    days: DAYS,
    bits,
    mbps,
    sync: bits === 32 || random() < 0.5,
    load: named ? 0.15 : 0.02 + 0.1 * random(),
  };
  for (const [key, polls] of mixed.flatMap((fault) => Object.entries(fault.options ?? {})))
    options[key] = [...(options[key] ?? []), ...polls];
  const ordered = mixed.toSorted((a, b) => Number(b.lastsOn ?? false) - Number(a.lastsOn ?? false));
  const shown = ordered
    .toReversed()
    .reduce((port, fault) => (fault.lastsOn ? port : (fault.show?.(port) ?? port)), subscriber(random, options));
  const shift = (port, fault) => {
    const shifted = fault.show(port);
    // Zeros and missing values stay what they are.
    return {
      ...port,
      shown: shifted.shown.map((each, n) =>
        each && !port.shown[n]?.downOctets ? { ...each, ...countersOf(port.shown[n]) } : each,
      ),
    };
  };
  const port = ordered.filter((fault) => fault.lastsOn).reduce((each, fault) => shift(withValues(each), fault), shown);
  return {
    ...(named?.show(port) ?? port),
    faults: mixed.map(({ name }) => name),
    lostPolls: mixed.flatMap((fault) => fault.lostPolls ?? []),
  };
}

/** Stands 0 in for a missing value, so that a shift can be added to it and then dropped. */
const withValues = (port) =>
  showing(
    port,
    undefined,
    both((value) => value ?? 0n),
  );

function expectRight(site, line, port) {
  const [truth, metered] = [truthOf(port), billed(site, line)];
  for (const direction of ["down", "up"]) {
    const unshown = port.lostPolls.reduce((sum, n) => sum + port.used[n][direction], 0n);
    const about = `${direction} of ${line} at ${port.mbps} Mbps, with ${port.faults}`;
    expect(metered[direction], about).toBeLessThanOrEqual(truth[direction]);
    expect(metered[direction], about).toBeGreaterThanOrEqual(truth[direction] - unshown);
  }
}

/** Cuts the polls into runs and interleaved sets, and shuffles them. Some arrive twice. */
function arrivals(random) {
  const cuts = [
    0,
    ...between(0, 4)
      .map(() => random.int(1, POLLS))
      .sort((a, b) => a - b),
    POLLS + 1,
  ];
  const runs = cuts.slice(1).map((end, at) => between(cuts[at], end));
  const parts = runs.flatMap((run) => (random() < 0.4 ? [0, 1].map((odd) => run.filter((n) => n % 2 === odd)) : [run]));
  return random.shuffled([...parts, random.pick(parts)]);
}

/** All that metering derives for a port. */
function derived({ ledger }, port) {
  const key = findPort(ledger, { device: "d", port });
  const rows = (table, columns, order) =>
    ledger.exact(`SELECT ${columns} FROM ${table} WHERE port = ? ORDER BY ${order}`).all(key.portId);
  return {
    usage: rows("usage", "day, down, up, down_ms, up_ms, narrow", "day"),
    longSteps: rows("long_steps", "day, first_day, last_day, down, up", "day, first_day, last_day"),
    doubts: rows(
      "doubts",
      "slot_ms, direction, kind, first_ms, last_ms, times, bytes, detail",
      "slot_ms, direction, kind",
    ),
    states: rows("port_states", "since_ms, state, word, previous", "since_ms"),
    added: portReadings(ledger, key, 0, Number.MAX_SAFE_INTEGER)
      .map((raw) => `${raw.timeMs} ${raw.downAdded} ${raw.upAdded}`)
      .join(),
  };
}

const SEEDS = between(0, Number(process.env.LINEMETER_SEEDS ?? 4));

test.each(SEEDS)(
  "mixed faults are billed right unaided and raise no finding, in any order of arrival (seed %i)",
  async (seed) => {
    const random = seeded(1000 + seed);
    const ports = between(0, 8).map(() => faultyPort(random));
    const [inOrder, shuffled] = [plantSite(), plantSite()];
    for (const site of [inOrder, shuffled]) sell(site, "d", ports);
    await read(inOrder, "d", ports);
    for (const polls of arrivals(random)) await read(shuffled, "d", ports, polls);

    for (const [at, port] of ports.entries()) {
      expectRight(inOrder, `d-${at + 1}`, port);
      expect(derived(shuffled, `port ${at + 1}`), `${port.faults}`).toEqual(derived(inOrder, `port ${at + 1}`));
    }
    expect(await findingsOf(shuffled)).toEqual([]);
  },
);

test.each(SEEDS)(
  "faults that the readings cannot settle are named, and their remedies cure them (seed %i)",
  async (seed) => {
    const random = seeded(2000 + seed);
    const site = plantSite();
    const devices = Object.entries(NAMED).map(([name, named]) => ({
      ...named,
      device: name.replaceAll(" ", "-"),
      ports: [faultyPort(random, named), faultyPort(random)],
    }));
    for (const { device, ports } of devices) {
      sell(site, device, ports);
      for (const polls of arrivals(random)) await read(site, device, ports, polls);
    }
    const findings = await findingsOf(site);
    expect(findings.map(({ line }) => line).sort()).toEqual(devices.map(({ device }) => `${device}-1`).sort());

    for (const { device, ports, curable } of devices) {
      if (curable)
        await follow(
          site,
          findings.find((finding) => finding.device === device),
        );
      for (const [at, port] of ports.entries()) if (curable || at > 0) expectRight(site, `${device}-${at + 1}`, port);
    }
    expect((await findingsOf(site)).map(({ kind }) => kind).sort()).toEqual(["fixed-bins", "one-way-stuck"]);
  },
);
