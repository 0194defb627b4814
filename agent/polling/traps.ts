// Listens for traps. A trap only triggers an early poll. Its content is never trusted, since anyone can send one.
import { randomBytes } from "node:crypto";
import { createSocket, type Socket } from "node:dgram";
import { lookup } from "node:dns/promises";
import { once } from "node:events";
import type { Component } from "../../common/components.ts";
import { codeOf, Failure, messageOf } from "../../common/failure.ts";
import type { Log } from "../../common/log.ts";
import { MINUTE_MS } from "../../common/units.ts";
import { type Endpoint, formatEndpoint } from "../../config/fields.ts";
import { createTrapReader } from "../snmp/trap-reader.ts";
import type { Device } from "./settings.ts";

/** The limit for each source address. A failing card sends a trap for every line, and the first is enough. */
const MAX_DATAGRAMS_PER_SECOND = 100;
const LOOK_UP_EVERY_MS = 10 * MINUTE_MS;

interface Source {
  devices: Set<Device>;
  second: number;
  datagrams: number;
}

export function createTrapListener(
  listen: Endpoint,
  devices: Device[],
  log: Log,
  onTrap: (device: Device) => void,
): Component {
  const sources = new Map<string, Source>();
  const readers = new Map<Device, ReturnType<typeof createTrapReader>>();
  let socket: Socket | undefined;
  let lookUps: NodeJS.Timeout | undefined;
  // An enterprise-format engine id (RFC 3411), which senders of informs discover.
  const engineId = Buffer.concat([Buffer.from("8000b98380", "hex"), randomBytes(12)]);

  async function lookUp(device: Device): Promise<void> {
    const found = await lookup(device.address.host, { all: true }).catch(() => []);
    for (const address of [...found.map((each) => each.address), ...(device.reply_from ?? [])]) {
      const source = sources.get(address) ?? { devices: new Set(), second: 0, datagrams: 0 };
      sources.set(address, source);
      source.devices.add(device);
    }
  }

  function readerFor(device: Device) {
    const reader =
      readers.get(device) ??
      createTrapReader(device, device.trap_community, engineId, {
        reply: (datagram, to) => socket?.send(datagram, to.port, to.address),
        onEvent(event) {
          log.debug({ device: device.id, event }, "a trap asks for an early poll");
          onTrap(device);
        },
      });
    readers.set(device, reader);
    return reader;
  }

  function receive(datagram: Buffer, from: { address: string; port: number }): void {
    const source = sources.get(from.address.replace(/^::ffff:(?=\d+\.)/, ""));
    if (!source) return;
    const second = Math.floor(performance.now() / 1000);
    source.datagrams = second === source.second ? source.datagrams + 1 : 1;
    source.second = second;
    if (source.datagrams > MAX_DATAGRAMS_PER_SECOND) return;
    for (const device of source.devices) readerFor(device)(datagram, from);
  }

  return {
    async start() {
      const opened = createSocket(listen.host.includes(":") ? "udp6" : "udp4");
      try {
        await once(opened.bind(listen.port, listen.host), "listening");
      } catch (error) {
        opened.close();
        throw cannotListen(listen, error);
      }
      socket = opened.on("message", receive).on("error", (err) => log.warn({ err }, "the trap listener had an error"));
      // Resolve host names in the background, so that slow DNS does not delay polling.
      const lookUpAll = () => void Promise.all(devices.map(lookUp));
      lookUpAll();
      lookUps = setInterval(lookUpAll, LOOK_UP_EVERY_MS);
    },
    async stop() {
      clearInterval(lookUps);
      const closing = socket;
      socket = undefined;
      if (closing) await once(closing.close(), "close");
    },
  };
}

function cannotListen(listen: Endpoint, error: unknown): Failure {
  const cause = `cannot listen for traps on ${formatEndpoint(listen)} (${codeOf(error) ?? messageOf(error)})`;
  const remedy =
    codeOf(error) === "EACCES"
      ? "Use a port above 1023, or give linemeter CAP_NET_BIND_SERVICE"
      : "Use a free port on one of this host's addresses";
  return new Failure({ place: "traps.listen", cause, remedy }, "unavailable");
}
