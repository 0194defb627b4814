import { EventEmitter } from "node:events";

export interface Peer {
  address: string;
  port: number;
}

/**
 * A stand-in for the UDP socket that net-snmp expects. We keep the real socket, so that we can filter the datagrams
 * that the library sees and receive the errors that it would swallow.
 */
export class SocketProxy extends EventEmitter {
  readonly dgramModule = { createSocket: () => this };
  readonly #transmit: (datagram: Buffer, to: Peer) => void;

  constructor(transmit: (datagram: Buffer, to: Peer) => void) {
    super();
    this.#transmit = transmit;
  }

  send(datagram: Buffer, _offset: number, _length: number, port: number, address: string, sent: () => void): void {
    this.#transmit(datagram, { address, port });
    sent();
  }

  bind(): void {}
  ref(): void {}
  unref(): void {}
}
