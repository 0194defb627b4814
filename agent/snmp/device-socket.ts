// The UDP socket through which one device is reached.
import { createSocket, type RemoteInfo, type Socket } from "node:dgram";
import { lookup } from "node:dns/promises";
import { once } from "node:events";
import { BlockList, isIPv6 } from "node:net";
import type { Endpoint } from "../../config/fields.ts";

export interface DeviceAddress {
  address: Endpoint;
  /** Other addresses from which the device may answer, from any port. */
  reply_from?: string[];
}

export interface DeviceSocket {
  socket: Socket;
  host: string;
  send(datagram: Buffer): void;
  isFromDevice(from: RemoteInfo): boolean;
}

const familyOf = (address: string) => (isIPv6(address) ? "ipv6" : "ipv4");

/**
 * A connected socket receives only its peer's datagrams, and gets an error when the peer's port is closed. So the socket
 * is connected, unless replies from elsewhere are allowed or are to be seen.
 */
export async function openSocket({ address, reply_from }: DeviceAddress, seesStrays: boolean): Promise<DeviceSocket> {
  const { address: host, family } = await lookup(address.host);
  const socket = createSocket(family === 6 ? "udp6" : "udp4");
  const isConnected = !reply_from && !seesStrays;
  try {
    if (isConnected) socket.connect(address.port, host);
    else socket.bind(0);
    await once(socket, isConnected ? "connect" : "listening");
  } catch (error) {
    socket.close();
    throw error;
  }
  if (isConnected) return { socket, host, send: (datagram) => socket.send(datagram), isFromDevice: () => true };
  // A BlockList matches an IPv6 address however it is written.
  const [own, others] = [new BlockList(), new BlockList()];
  own.addAddress(host, familyOf(host));
  for (const other of reply_from ?? []) others.addAddress(other, familyOf(other));
  return {
    socket,
    host,
    send: (datagram) => socket.send(datagram, address.port, host, (error) => error && socket.emit("error", error)),
    isFromDevice: ({ address: from, port }) =>
      (port === address.port && own.check(from, familyOf(from))) || others.check(from, familyOf(from)),
  };
}
