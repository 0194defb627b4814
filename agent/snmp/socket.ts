import { EventEmitter } from "node:events";

export interface Peer {
  address: string;
  port: number;
}

/**
 * Stands where net-snmp expects a UDP socket. The real one stays in our hands, so that we choose which datagrams
 * the library sees, and hear the errors that it would swallow.
 */
export class LentSocket extends EventEmitter {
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
