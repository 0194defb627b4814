// Simulates subscribers' true traffic, and what faulty devices show of it. Every run with one seed is the same.
import { findLine } from "../../collector/ledger/inventory.ts";
import { lineUsage } from "../../collector/ledger/usage.ts";
import { catchUp } from "../../collector/readings/catch-up.ts";
import { ingestHistory } from "../../collector/readings/ingest.ts";
import { verifySite } from "../../collector/usage/verify/report.ts";
import { linemeter } from "./processes.ts";
import { putLine, reading, testSite } from "./site.ts";

export const [GB, DAY, POLL_MS] = [10n ** 9n, 288, 300_000];
export const START = Date.parse("2026-03-01T00:00:00Z");
export const AFTER = Date.parse("2026-04-20T00:00:00Z");
export const MARCH = { first: "2026-03-01", last: "2026-03-31" };
export const timeOf = (poll) => START + poll * POLL_MS;
export const between = (first, end) => Array.from({ length: end - first }, (_, at) => first + at);

/** A generator of numbers from 0 to 1 (mulberry32). */
export function seeded(seed) {
  let state = seed;
  const next = () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), 1 | state);
    mixed = (mixed + Math.imul(mixed ^ (mixed >>> 7), 61 | mixed)) ^ mixed;
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
  return Object.assign(next, {
    int: (from, to) => from + Math.floor(next() * (to - from)),
    pick: (items) => items[Math.floor(next() * items.length)],
    shuffled: (items) =>
      items
        .map((item) => [next(), item])
        .sort(([a], [b]) => a - b)
        .map(([, item]) => item),
  });
}

/**
 * One subscriber's port. `used[n]` truly passed before poll n, and `shown[n]` is the reading of that poll. `off` are the
 * polls at which the line was down, and `clears` and `reboots` those just before which its counters started again.
 */
export function subscriber(random, options = {}) {
  const { days = 6, mbps = 100, load = 0.04, upShare = 0.06, bits = 64, sync = false } = options;
  const [off, idle, clears, reboots] = ["off", "idle", "clears", "reboots"].map((key) => new Set(options[key]));
  const port = { mbps, days, used: [], shown: [] };
  let [down, up, uptimeTicks] = [BigInt(random.int(1e9, 3e9)), BigInt(random.int(1e9, 3e9)), 700_000_000];
  for (const n of between(0, days * DAY + 1)) {
    const evening = 1 + 0.7 * Math.cos((2 * Math.PI * (n - 240)) / DAY);
    const bytes =
      n === 0 || off.has(n) || idle.has(n)
        ? 0
        : 3000 + mbps * 125_000 * 300 * Math.min(0.85, -load * evening * Math.log(1 - random()));
    const used = { down: BigInt(Math.floor(bytes)), up: BigInt(Math.floor(bytes * upShare * (0.5 + random()))) };
    const since = BigInt(random.int(10, 90));
    const restarts = clears.has(n) || reboots.has(n);
    down = restarts ? (used.down * since) / 100n : down + used.down;
    up = restarts ? (used.up * since) / 100n : up + used.up;
    uptimeTicks = reboots.has(n) ? 300 * Number(since) : uptimeTicks + 30_000;
    const rates = sync && { downSyncBps: mbps * 1e6, upSyncBps: mbps * 1e5 };
    const more = {
      bits,
      uptimeTicks,
      status: off.has(n) ? "down" : "up",
      ...rates,
      orderedBps: null,
      maxSpeedBps: null,
    };
    port.used.push(used);
    port.shown.push(reading("", timeOf(n), down % 2n ** BigInt(bits), up % 2n ** BigInt(bits), more));
  }
  return port;
}

/** Changes what the device shows at some polls. `change` returns the fields that differ, or null for a lost poll. */
export function showing(port, polls, change) {
  const before = port.shown;
  const wanted = new Set(polls ?? before.keys());
  const changed = (shown, n) => {
    const fields = change(shown, n, before);
    return fields && { ...shown, ...fields };
  };
  return { ...port, shown: before.map((shown, n) => (shown && wanted.has(n) ? changed(shown, n) : shown)) };
}

export const both = (change) => (shown) => ({ downOctets: change(shown.downOctets), upOctets: change(shown.upOctets) });
export const countersOf = (shown) => ({ downOctets: shown.downOctets, upOctets: shown.upOctets });
export const truthOf = ({ used }) => used.reduce((sum, each) => ({ down: sum.down + each.down, up: sum.up + each.up }));

/** Each counter shows only what passed since the poll before. */
export const clearingOnRead = (port, polls = between(1, port.used.length)) =>
  showing(port, polls, (_, n) => ({ downOctets: port.used[n].down, upOctets: port.used[n].up }));

/** Each counter starts again after every `polls` polls, and is read a moment too late for the last of them. */
export const inBins = (port, polls) =>
  showing(port, between(1, port.used.length), (_, n) => {
    const sum = truthOf({ used: port.used.slice(n - ((n - 1) % polls), n + 1) });
    const share = n % polls === 0 ? 4000n : 1n;
    return { downOctets: sum.down / share, upOctets: sum.up / share };
  });

export const swapped = (port, polls?) =>
  showing(port, polls, (shown) => ({ downOctets: shown.upOctets, upOctets: shown.downOctets }));
export const frozen = (port, polls) => showing(port, polls, (_, __, shown) => countersOf(shown[polls[0]]));

export const plantSite = (settings = {}) => testSite({ timezone: "UTC", ...settings });

/** Sells the ports as `DEVICE-N` on `port N`, until their readings end. A port with `sold: false` gets no line. */
export function sell(site, device, ports) {
  for (const [at, { mbps, days, sold = true }] of ports.entries()) {
    const end = new Date(timeOf(days * DAY - 1)).toISOString().slice(0, 10);
    if (sold)
      putLine(site, `${device}-${at + 1}`, {
        device,
        port: `port ${at + 1}`,
        down: `${mbps} Mbps`,
        up: `${mbps * 100} kbps`,
        end,
      });
  }
}

/** Imports the ports' readings of the given polls, by default all. */
export async function read(site, device, ports, polls?) {
  const readings = ports.flatMap(({ shown }, at) =>
    (polls ?? [...shown.keys()]).flatMap((n) => (shown[n] ? [{ ...shown[n], port: `port ${at + 1}` }] : [])),
  );
  ingestHistory(site, device, readings, AFTER);
  await catchUp(site);
}

export async function plant(ports, settings = {}) {
  const site = plantSite(settings);
  sell(site, "d", ports);
  await read(site, "d", ports);
  return site;
}

export function billed(site, line) {
  const { down, up } = lineUsage(site.ledger, findLine(site.ledger, line), MARCH);
  return { down, up };
}

export const findingsOf = async (site, period = "2026-03") => (await verifySite(site, { period }, AFTER)).findings;

/** Runs the first command in a finding's remedy that begins with `name`, split as a shell would split it. */
export function follow(site, { remedy }, name = "remeter") {
  const [, command] = new RegExp(`\`linemeter (${name} [^\`]*)\``).exec(remedy);
  const words = command.match(/(?:'[^']*'|\\'|[^\s'])+/g).map((word) => word.replace(/'([^']*)'|\\(')/g, "$1$2"));
  return linemeter(site.folder, ...words);
}

export const subscribers = (count, options = {}, seed = 7) => {
  const random = seeded(seed);
  return between(0, count).map(() => subscriber(random, options));
};

export const kindsFound = async (site) => (await findingsOf(site)).map(({ kind }) => kind);
