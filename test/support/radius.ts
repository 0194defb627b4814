import { createHash } from "node:crypto";
import { asPoll } from "../../agent/protocol.ts";
import { ingestPolls } from "../../collector/readings/ingest.ts";

export const SECRET = "a-secret-for-the-tests";
export const MB = 1_000_000;

export function attribute(type, value) {
  const bytes = typeof value === "number" ? Buffer.alloc(4) : Buffer.from(value);
  if (typeof value === "number") bytes.writeUInt32BE(value);
  return Buffer.concat([Buffer.from([type, bytes.length + 2]), bytes]);
}

export const vendorAttribute = (vendor, ...inner) =>
  attribute(26, Buffer.concat([attribute(0, vendor).subarray(2), ...inner]));

/** A signed Accounting-Request. */
export function request(attributes, { id = 1, secret = SECRET } = {}) {
  const packet = Buffer.concat([Buffer.from([4, id, 0, 0]), Buffer.alloc(16), ...attributes]);
  packet.writeUInt16BE(packet.length, 2);
  createHash("md5").update(packet).update(secret).digest().copy(packet, 4);
  return packet;
}

/** The attributes of an Interim-Update. */
export const update = (port, seconds, down) => [
  ...[attribute(40, 3), attribute(44, "a"), attribute(46, seconds), attribute(43, down)],
  vendorAttribute(3561, attribute(1, port)),
];

/** An Interim-Update as FreeRADIUS writes it. An attribute in `more` that is undefined is left out. */
export function detailRecord(seconds, more = {}) {
  const pairs = {
    "Acct-Status-Type": "Interim-Update",
    "Acct-Session-Id": '"a"',
    "ADSL-Agent-Circuit-Id": "0x7031",
    "Acct-Session-Time": seconds,
    "Acct-Output-Octets": seconds * 1000,
    Timestamp: Math.floor(Date.now() / 1000),
    ...more,
  };
  const lines = Object.entries(pairs).flatMap(([name, value]) => (value === undefined ? [] : `\t${name} = ${value}\n`));
  return `Tue Mar  3 10:00:00 2026\n${lines.join("")}\n`;
}

/** A record as the agent sends it. Upstream is a tenth of downstream, unless `more` says otherwise. */
export function record(kind, timeMs, seconds = null, down = null, more = {}) {
  const octets = down === null ? { down, up: null } : { down: BigInt(down), up: BigInt(down) / 10n };
  const names = kind === "restart" || kind === "other" ? { port: "", session: "" } : { port: "p1", session: "a" };
  return { kind, timeMs, ...names, nas: "nas-1", seconds, ...octets, ...more };
}

export function accounting(records, { device = "bng", intervalMs = 600_000, troubles = undefined } = {}) {
  return asPoll({ device, startedMs: records[0]?.timeMs ?? Date.now(), intervalMs, accounting: { records, troubles } });
}

/** Delivers the records together, on the first of April 2026. */
export function deliver(site, records, options = {}) {
  return ingestPolls(site, [accounting(records, options)], options.nowMs ?? Date.parse("2026-04-01T12:00:00Z"));
}
