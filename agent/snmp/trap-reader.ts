import type { Varbind } from "net-snmp";
import type { Secret } from "../../common/secret.ts";
import type { Credentials } from "./credentials.ts";
import { snmp, userOf } from "./library.ts";
import { type Peer, SocketProxy } from "./socket.ts";

const TRAP_OID = "1.3.6.1.6.3.1.1.4.1.0";
const STANDARD_TRAPS = "1.3.6.1.6.3.1.1.5";

/** In the order of SNMPv1's generic trap numbers. Later versions count from 1 under `STANDARD_TRAPS`. */
const EVENTS = ["coldStart", "warmStart", "linkDown", "linkUp"];

interface Notification {
  pdu: { generic?: number; varbinds: Varbind[] };
}

interface Handlers {
  reply(datagram: Buffer, to: Peer): void;
  onEvent(event: string): void;
}

/** Returns a handler for one device's trap datagrams. It checks their credentials and acknowledges informs. */
export function createTrapReader(
  credentials: Credentials,
  trapCommunity: Secret | undefined,
  engineId: Buffer,
  { reply, onEvent }: Handlers,
): (datagram: Buffer, from: Peer) => void {
  const proxy = new SocketProxy(reply);
  const receiver = snmp.createReceiver(
    { dgramModule: proxy.dgramModule, engineID: engineId },
    (_: unknown, notification?: Notification) => {
      const event = notification && eventOf(notification);
      if (event) onEvent(event);
    },
  );
  const community = trapCommunity ?? credentials.community;
  if (community) receiver.getAuthorizer().addCommunity(community.reveal());
  if (credentials.version === "3") receiver.getAuthorizer().addUser(userOf(credentials));
  return (datagram, from) => {
    try {
      proxy.emit("message", datagram, from);
    } catch {
      // The library throws on some malformed messages. Ignore them.
    }
  };
}

function eventOf({ pdu }: Notification): string | undefined {
  if (pdu.generic !== undefined) return EVENTS[pdu.generic];
  const trap = pdu.varbinds.find(({ oid }) => oid === TRAP_OID)?.value;
  return EVENTS.find((_, at) => trap === `${STANDARD_TRAPS}.${at + 1}`);
}
