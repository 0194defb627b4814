// A small carrier, served by the built program on a clock of its own, so that no test depends on today's date.

import { ingestHistory } from "../../collector/readings/ingest.ts";
import { signInLink } from "../../collector/server/access/links.ts";
import { addUser } from "../../collector/server/access/users.ts";
import { HOUR_MS } from "../../common/units.ts";
import { WITH_AN_ELEMENT } from "../support/api.ts";
import { plainRows, testDevice } from "../support/devices.ts";
import { eventually, freePort, serve } from "../support/processes.ts";
import { putLine, reading, testSite } from "../support/site.ts";

/** Noon in New York. March has ended and is not closed. */
const NOW = Date.parse("2026-04-15T16:00:00Z");
const MARCH = Date.parse("2026-03-01T05:00:00Z");
const FAULT = { fromMs: Date.parse("2026-04-10T12:00:00Z"), untilMs: Date.parse("2026-04-10T18:00:00Z") };

export const HTML_LINE = `<img src=x onerror=alert(1)>"'&/%`;

const ISPS = [
  { id: "acme", name: "Acme Net", tariff: "randolph-2020" },
  { id: "rival", name: "Rival Online", tariff: "randolph-2020" },
];

/** Each has 30 GB a month downstream. Only what is Rival's says `rival`. */
const LINES = [
  { id: "a-over", port: "dsl 1/1", perHour: 100e6 },
  { id: "a-near", port: "dsl 1/2", perHour: 75e6 },
  { id: HTML_LINE, port: "dsl 1/3", perHour: 110e6 },
  { id: "rival-1", port: "dsl 1/4", perHour: 200e6, isp: "rival" },
  ...[1, 2, 3, 4, 5].map((n) => ({ id: `a-card-${n}`, port: `dsl 2/${n}`, perHour: 1e6, fails: true })),
  { port: "dsl 3/1", perHour: 5e6 },
];

function* history({ port, perHour, fails }) {
  for (let timeMs = MARCH, octets = 1000; timeMs <= NOW; timeMs += HOUR_MS) {
    const down = fails && timeMs >= FAULT.fromMs && timeMs < FAULT.untilMs;
    const sync = { downSyncBps: down ? 0 : 11e6, upSyncBps: down ? 0 : 1e6, maxSpeedBps: null, orderedBps: null };
    yield reading(port, timeMs, octets, octets / 100, { status: down ? "down" : "up", ...sync });
    if (!down) octets += perHour;
  }
}

/** Loaded into the program before it starts. Its time runs on from `NOW`. */
const shiftedClock = (shiftMs) => `
  const Real = Date;
  const now = () => Real.now() + ${shiftMs};
  globalThis.Date = new Proxy(Real, {
    construct: (_, parts, kind) => Reflect.construct(Real, parts.length ? parts : [now()], kind),
    get: (_, name) => (name === "now" ? now : Real[name]),
  });`;

/** `acme` adds to that ISP's settings. Only switch-1 is polled, and it carries on from its ports' history. */
export async function startCarrier({ acme = {}, lines = LINES, ...settings } = {}) {
  const [device, port] = [await testDevice(plainRows(2)), await freePort()];
  const empty = lines.length === 0;
  const url = `http://127.0.0.1:${port}`;
  const shiftMs = NOW - Date.now();
  const site = testSite(
    {
      tariffs: WITH_AN_ELEMENT,
      isps: [{ ...ISPS[0], ...acme }, ISPS[1]],
      collector: { listen: `127.0.0.1:${port}` },
      poll: { every: "1h" },
      notices: { every: "1s" },
      api: { requests_per_minute: 100_000 },
      devices: empty ? [] : [{ id: "switch-1", address: device.address, community: "test" }],
      ...settings,
    },
    { "clock.cjs": shiftedClock(shiftMs) },
  );
  for (const { id, ...line } of lines) {
    if (id) putLine(site, id, line);
    const readings = [...history(line)];
    ingestHistory(site, line.device ?? "dslam-1", readings, NOW);
    const { downOctets: down, upOctets: up } = readings.at(-1);
    if (line.device === "switch-1") Object.assign(device.rows[1], { name: line.port, down, up });
  }

  const env = { NODE_OPTIONS: `--require ${JSON.stringify(site.path("clock.cjs"))}` };
  const program = serve(site.folder, [empty ? "collector" : "run"], { env });
  await eventually(async () => {
    if (!(await fetch(`${url}/healthz`).catch(() => undefined))?.ok) throw new Error(`Not up: ${program.stderr}`);
  });

  /** Adds a user named after the role, and gives a link that signs them in. */
  function linkFor(role) {
    const author = { actor: "test", nowMs: Date.now() + shiftMs };
    addUser(site, author, { name: `${role}-user`, role, isp: role === "isp" ? "acme" : null });
    return signInLink(site, url, `${role}-user`, author).url;
  }
  return { site, url, program, linkFor };
}
