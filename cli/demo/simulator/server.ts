import { createSocket } from "node:dgram";
import { once } from "node:events";
import { decodeRequest, encodeResponse, type Request, type Response, respond } from "./messages.ts";
import type { MibColumn } from "./mib.ts";

export interface ServerOptions {
  community: string;
  /** The community that may also SET. */
  writeCommunity?: string;
  /** The UDP port on 127.0.0.1; by default, any free one. */
  udpPort?: number;
  latencyMs?: number;
  /** Another loopback address to answer from, as a multihomed device does. */
  replyFrom?: string;
  /** Encodes each reply as a datagram. Return undefined to send no reply. */
  encode?(request: Request, response: Response): Buffer | undefined;
}

export interface Server {
  /** Host and port, in the form of a device's `address` setting. */
  address: string;
  close(): Promise<void>;
}

/** Answers SNMP v1 and v2c on loopback. Like a real device, it ignores a wrong community and a malformed request. */
export async function serveMib(mib: () => MibColumn[], options: ServerOptions): Promise<Server> {
  const { community, writeCommunity, udpPort = 0, latencyMs = 0, encode = encodeResponse } = options;
  const socket = createSocket("udp4");
  const sender = options.replyFrom ? createSocket("udp4").bind(0, options.replyFrom) : socket;
  let closing: Promise<void> | undefined;
  socket.on("message", (datagram, from) => {
    const request = tryDecoding(datagram);
    if (!request || (request.community !== community && request.community !== writeCommunity)) return;
    const reply = encode(request, respond(mib(), request, request.community === writeCommunity));
    const send = () => reply && !closing && sender.send(reply, from.port, from.address);
    if (latencyMs > 0) setTimeout(send, latencyMs);
    else send();
  });
  await once(socket.bind(udpPort, "127.0.0.1"), "listening");
  if (sender !== socket) socket.once("close", () => sender.close());
  return {
    address: `127.0.0.1:${socket.address().port}`,
    close: () => (closing ??= new Promise((closed) => socket.close(closed))),
  };
}

function tryDecoding(datagram: Buffer): Request | undefined {
  try {
    return decodeRequest(datagram);
  } catch {
    return undefined;
  }
}
