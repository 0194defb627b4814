// Receives accounting by UDP. A request is answered only once it is on disk, so the BNG resends whatever a crash loses.
import { createSocket, type RemoteInfo, type Socket } from "node:dgram";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import type { Component } from "../../common/components.ts";
import { codeOf, Failure, messageOf } from "../../common/failure.ts";
import { formatEndpoint } from "../../config/fields.ts";
import type { AccountingRecord } from "../protocol.ts";
import { readRequest } from "./packet.ts";
import { recordFrom } from "./record.ts";
import type { Recorder } from "./recorder.ts";
import { clientTest, type UdpSource } from "./settings.ts";

/** Requests past this many are dropped while a write is under way. Their sender tries again. */
export const MAX_WAITING = 5000;
/** The pause between writes, in which requests gather to share the next one. */
const GATHER_MS = 20;
/** Holds a burst that arrives while the ledger is being written. Linux caps it at net.core.rmem_max. */
const RECEIVE_BUFFER_BYTES = 4 * 1024 * 1024;

interface Waiting {
  record: AccountingRecord;
  answer: Buffer;
  from: RemoteInfo;
}

export async function bindSource({ id, listen }: UdpSource): Promise<Socket> {
  const socket = createSocket(listen.host.includes(":") ? "udp6" : "udp4");
  try {
    await once(socket.bind(listen.port, listen.host), "listening");
    return socket;
  } catch (error) {
    socket.close();
    const remedy = "Set listen to a free address of this machine. FreeRADIUS itself usually has port 1813";
    const problem = { place: `RADIUS source ${id} (${formatEndpoint(listen)})`, cause: messageOf(error), remedy };
    throw new Failure(problem, codeOf(error) === "EADDRINUSE" ? "conflict" : "invalid");
  }
}

export function createListener(source: UdpSource, { store, note }: Pick<Recorder, "store" | "note">): Component {
  const [isClient, secret] = [clientTest(source), source.secret.reveal()];
  let socket: Socket | undefined;
  let waiting: Waiting[] = [];
  let writing: Promise<void> | undefined;

  async function write(): Promise<void> {
    while (waiting.length > 0) {
      const group = waiting;
      waiting = [];
      if (await store(group.map(({ record }) => record))) {
        // An answer that is lost makes the sender repeat its request, so errors need no handling.
        for (const { answer, from } of group) socket?.send(answer, from.port, from.address, () => {});
      } else note("unstored", "the spool is nearly full, or cannot be written", group.length);
      await sleep(GATHER_MS);
    }
    writing = undefined;
  }

  function take(datagram: Buffer, from: RemoteInfo): void {
    const request = isClient(from.address) && from.port > 0 ? readRequest(datagram, secret) : "sender";
    if (typeof request === "string") note(request, `from ${from.address}`);
    else if (waiting.length >= MAX_WAITING) note("unstored", "they came faster than the disk took them");
    else {
      const { record, unplaced } = recordFrom(request.attributes, source.port, Date.now(), from.address);
      if (unplaced) note("no-port", `from ${from.address}`);
      waiting.push({ record, answer: request.answer, from });
      writing ??= write();
    }
  }

  return {
    async start() {
      socket = await bindSource(source);
      try {
        socket.setRecvBufferSize(RECEIVE_BUFFER_BYTES);
      } catch {
        // Some systems refuse a size that is over their limit, and keep their default.
      }
      socket.on("message", take).on("error", (error) => note("packet", messageOf(error)));
    },
    async stop() {
      socket?.off("message", take);
      await writing;
      socket?.close();
      socket = undefined;
    },
  };
}
