// The demo's BNG: it writes the detail files that FreeRADIUS would, for some lines of its own and some polled ones.
import { appendFileSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { type Component, closing } from "../../common/components.ts";
import type { PortInUse } from "./files.ts";
import type { Months } from "./story.ts";
import { SLOT_MS } from "./traffic.ts";

export const BNG_SOURCE = { id: "bng-1", detail: "radacct", every: "30m" };

/** Each subscriber's session is ended and begun again this often. */
const SLOTS_IN_A_SESSION = 7 * 48;
/** A BNG leaves out some headers that an OLT counts. */
const POLLED_SHARE_PERCENT = 97n;
const LIVE_EVERY_MS = 5000;

function detailRecord({ device, port, counters }: PortInUse, kind: string, beganMs: number, timeMs: number): string {
  const isOwn = device.id === BNG_SOURCE.id;
  const pairs: Record<string, string | number | bigint> = {
    "Acct-Status-Type": kind,
    "Acct-Session-Id": `"${(beganMs / 1000).toString(16)}"`,
    "NAS-Identifier": `"${BNG_SOURCE.id}"`,
    "ADSL-Agent-Circuit-Id": `0x${Buffer.from(isOwn ? port.name : `${device.id} ${port.name}`).toString("hex")}`,
    Timestamp: Math.floor(timeMs / 1000),
  };
  for (const [name, field] of kind === "Start"
    ? []
    : ([
        ["Input", "upOctets"],
        ["Output", "downOctets"],
      ] as const)) {
    const octets =
      ((counters(timeMs)[field] - counters(beganMs)[field]) * (isOwn ? 100n : POLLED_SHARE_PERCENT)) / 100n;
    pairs["Acct-Session-Time"] = Math.floor((timeMs - beganMs) / 1000);
    pairs[`Acct-${name}-Octets`] = octets % 2n ** 32n;
    pairs[`Acct-${name}-Gigawords`] = octets >> 32n;
  }
  const lines = Object.entries(pairs).map(([name, value]) => `\t${name} = ${value}\n`);
  return `${new Date(timeMs).toUTCString()}\n${lines.join("")}\n`;
}

/** Writes the history since last month began, and then goes on with interim updates until it is stopped. */
export function startBng(folder: string, ports: PortInUse[], { past, nowMs }: Months): Component {
  const home = join(folder, BNG_SOURCE.detail, "127.0.0.1");
  mkdirSync(home, { recursive: true });
  let beganMs = past.startMs;
  const records = (kind: string, timeMs: number) =>
    ports.map((port) => detailRecord(port, kind, beganMs, timeMs)).join("");
  const history = [records("Start", beganMs)];
  for (let timeMs = past.startMs + SLOT_MS; timeMs < nowMs; timeMs += SLOT_MS) {
    const ends = timeMs - beganMs === SLOTS_IN_A_SESSION * SLOT_MS;
    history.push(records(ends ? "Stop" : "Interim-Update", timeMs));
    if (!ends) continue;
    beganMs = timeMs;
    history.push(records("Start", timeMs));
  }
  const append = (text: string) => appendFileSync(join(home, "detail"), text);
  append(history.join(""));
  const timer = setInterval(() => append(records("Interim-Update", Date.now())), LIVE_EVERY_MS);
  return closing(() => clearInterval(timer));
}
