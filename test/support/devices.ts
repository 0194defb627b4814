// Devices whose rows and faults a test can change between polls, and the agent's parts pointed at them.
import { pino } from "pino";
import { onTestFinished } from "vitest";
import { createPoller } from "../../agent/polling/poller.ts";
import { createReader } from "../../agent/polling/reader.ts";
import { pollingSections } from "../../agent/polling/settings.ts";
import { loadCatalog } from "../../agent/profiles/catalog.ts";
import { arcsOf, objectId, TAG, text, unsigned } from "../../cli/demo/simulator/ber.ts";
import { ERROR, echo, encodeResponse } from "../../cli/demo/simulator/messages.ts";
import { column, compareArcs, scalar } from "../../cli/demo/simulator/mib.ts";
import { serveMib } from "../../cli/demo/simulator/server.ts";
import { readSettings } from "../../cli/settings.ts";
import { commonSections } from "../../config/settings.ts";
import { scratch } from "./scratch.ts";

const MIB2 = "1.3.6.1.2.1";
const COLUMNS = {
  descr: ["2.2.1.2", TAG.text],
  type: ["2.2.1.3", TAG.integer],
  lastChange: ["2.2.1.9", TAG.ticks],
  speed: ["2.2.1.5", TAG.gauge],
  admin: ["2.2.1.7", TAG.integer],
  oper: ["2.2.1.8", TAG.integer],
  up32: ["2.2.1.10", TAG.counter32],
  upPackets: ["2.2.1.11", TAG.counter32],
  downPackets: ["2.2.1.17", TAG.counter32],
  down32: ["2.2.1.16", TAG.counter32],
  adslDown: ["10.94.1.1.4.1.2", TAG.gauge],
  adslUp: ["10.94.1.1.5.1.2", TAG.gauge],
  vdsl: ["10.97.1.1.3.1.3", TAG.gauge],
  adsl2: ["10.238.1.2.1.1.3", TAG.gauge],
  vdsl2: ["10.251.1.2.2.1.2", TAG.gauge],
  name: ["31.1.1.1.1", TAG.text],
  up: ["31.1.1.1.6", TAG.counter64],
  down: ["31.1.1.1.10", TAG.counter64],
  highSpeed: ["31.1.1.1.15", TAG.gauge],
  alias: ["31.1.1.1.18", TAG.text],
  discontinuity: ["31.1.1.1.19", TAG.ticks],
  stack: ["31.1.2.1.3", TAG.integer],
};

export const oidOf = (key) => (COLUMNS[key] ? `${MIB2}.${COLUMNS[key][0]}` : key);

/** A row's values in a maker's own table, by the arcs that follow `table`. */
export const vendor = (table, cells) =>
  Object.fromEntries(Object.entries(cells).map(([arcs, value]) => [`1.3.6.1.4.1.${table}.${arcs}`, value]));

/** Ports `p1` to `pN` on indexes 1 to N, with 64-bit counters. */
export function plainRows(count, more = {}) {
  const row = (n) => ({ name: `p${n}`, down: BigInt(n) * 1000n, up: BigInt(n), oper: 1, speed: 1e7, ...more });
  return Object.fromEntries(Array.from({ length: count }, (_, at) => [at + 1, row(at + 1)]));
}

/** An array is a value's own bytes. Under an OID that is not in `COLUMNS`, a bigint is a Counter64. */
function encodeValue(key, value) {
  if (value === undefined || Array.isArray(value)) return value;
  if (typeof value === "string") return text(value);
  return unsigned(COLUMNS[key]?.[1] ?? (typeof value === "bigint" ? TAG.counter64 : TAG.integer), value);
}

/** `rows` maps an index to its values. Change the result's `rows`, `uptime` or `fault` at any time. */
export async function testDevice(rows, more = {}) {
  const bootMs = Date.now() - 86_400_000;
  const device = { rows, requests: [], fault: encodeResponse, uptime: () => Math.floor((Date.now() - bootMs) / 10) };
  Object.assign(device, more);
  function mib() {
    const indexes = Object.keys(device.rows).map(arcsOf).sort(compareArcs);
    const keys = new Set(Object.values(device.rows).flatMap(Object.keys));
    const cell = (key) => (at) => encodeValue(key, device.rows[indexes[at].join(".")][key]);
    return [
      scalar(`${MIB2}.1.1`, () => text(device.description ?? "Test device")),
      scalar(`${MIB2}.1.2`, () => objectId(arcsOf(`1.3.6.1.4.1.${device.enterprise ?? 32473}`))),
      scalar(`${MIB2}.1.3`, () => unsigned(TAG.ticks, device.uptime())),
      ...[...keys].map((key) => column(oidOf(key), indexes, cell(key))),
    ].sort((a, b) => compareArcs(a.arcs, b.arcs));
  }
  function encode(request, response) {
    device.requests.push(request);
    return device.fault(request, response);
  }
  const server = await serveMib(mib, {
    community: "test",
    latencyMs: more.latencyMs,
    replyFrom: more.replyFrom,
    encode,
  });
  onTestFinished(server.close);
  /** Whether any request since `requests` was last emptied named this column. */
  const wasAsked = (key) => device.requests.some(({ asked }) => asked.some(({ arcs }) => isIn(key, arcs)));
  return Object.assign(device, server, { wasAsked, mib });
}

export const isIn = (key, arcs) => `${arcs.join(".")}.`.startsWith(`${oidOf(key)}.`);

const limited = (mostBytes, instead) => (request, response) => {
  const datagram = encodeResponse(request, response);
  return datagram.length <= mostBytes ? datagram : instead(request, response, datagram);
};

export const faults = {
  none: encodeResponse,
  dead: () => undefined,
  tooBig: (bytes) => limited(bytes, (request) => encodeResponse(request, { error: 1, errorAt: 0, bindings: [] })),
  silentAbove: (bytes) => limited(bytes, () => undefined),
  cutAt: (bytes) => limited(bytes, (_request, _response, datagram) => datagram.subarray(0, bytes)),
  /** Ends a GETBULK reply after this many values, in mid-row if need be. */
  short: (values) => (request, response) =>
    encodeResponse(request, request.repeats ? { ...response, bindings: response.bindings.slice(0, values) } : response),
  noBulk: (request, response) => encodeResponse(request, request.repeats ? echo(request, ERROR.general, 0) : response),
  /** Answers genErr to a request that reaches a bad cell. The error names that cell's column, unless `at` is given. */
  errorAt: (isBad, at) => (request, response) => {
    const { asked, singles, repeats } = request;
    const bad = response.bindings.findIndex(({ arcs, value }) => isBad(arcs) && value[0] !== TAG.endOfMib);
    const position = repeats && bad >= singles ? singles + ((bad - singles) % (asked.length - singles)) : bad;
    return encodeResponse(request, bad < 0 ? response : echo(request, ERROR.general, at ?? position + 1));
  },
  dropEvery(nth) {
    let count = 0;
    return (request, response) => (++count % nth === 0 ? undefined : encodeResponse(request, response));
  },
  /** Past an index, a column starts again from its first row. */
  cycle: (key, last) => (request, response) => {
    const back = ({ arcs, value }) => ({
      arcs: isIn(key, arcs) && arcs.at(-1) > last ? arcs.with(-1, 1) : arcs,
      value,
    });
    return encodeResponse(request, { ...response, bindings: response.bindings.map(back) });
  },
  /** Meets a reply that would go past an index of a column with `then`, which is silence unless given. */
  past:
    (key, last, then = () => undefined) =>
    (request, response) => {
      const reaches = response.bindings.some(({ arcs }) => isIn(key, arcs) && arcs.at(-1) > last);
      return reaches ? then(request) : encodeResponse(request, response);
    },
};

/** Settings for devices `d1`, `d2` and so on. Each is a test device or its own settings, or both merged. */
export function pollingSettings(devices, more = {}, files = {}) {
  const entries = devices.map((device, at) => ({
    id: `d${at + 1}`,
    ...(device.version === 3 ? {} : { community: "test" }),
    ...(device.close ? { address: device.address } : device),
  }));
  const home = scratch({ "linemeter.yaml": { devices: entries, ...more }, ...files });
  return Object.assign(readSettings(home.path("linemeter.yaml"), { ...commonSections, ...pollingSections }), { home });
}

export function readerOf(settings) {
  const reader = createReader(settings, loadCatalog(settings), settings.devices[0]);
  onTestFinished(reader.link.client.close);
  /** One poll, with its readings by name and each name's index. */
  async function poll() {
    const poll = await reader.readAll();
    await reader.duplicateNames.save();
    const ports = Object.fromEntries(poll.readings.map((reading) => [reading.port, reading]));
    const names = Object.fromEntries(poll.readings.map(({ port }, at) => [poll.indexes[at], port]));
    return { ...poll, ports, names };
  }
  return { ...reader, poll, settings };
}

export function readerFor(device, keys = {}, more = {}, files = {}) {
  return readerOf(pollingSettings([{ address: device.address, ...keys }], more, files));
}

/** A running poller. `polls` and `logged` grow as it runs. */
export async function startPoller(settings) {
  const [polls, health, logged] = [[], [], []];
  const log = pino({ level: "debug" }, { write: (line) => logged.push(line) });
  const poller = createPoller(
    settings,
    log,
    (poll) => polls.push(poll),
    (report) => health.push(...report.lineHealth),
  );
  onTestFinished(poller.stop);
  await poller.start();
  return { polls, health, logged, stop: poller.stop, of: (device) => polls.filter((poll) => poll.device === device) };
}
