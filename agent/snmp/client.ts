// The only module that makes SNMP requests: one at a time, each sent once, each with a timeout.
import type { Session, Varbind } from "net-snmp";
import { formatDuration } from "../../common/units.ts";
import { type Endpoint, formatEndpoint } from "../../config/fields.ts";
import type { Credentials } from "./credentials.ts";
import { type DeviceAddress, openSocket } from "./device-socket.ts";
import { DeviceRefusal, faultOf, mismatched, SnmpFault } from "./fault.ts";
import { type RawList, snmp, takingVarbinds, userOf } from "./library.ts";
import { SocketProxy } from "./socket.ts";
import { validateDatagram } from "./validate-datagram.ts";
import { Varbinds } from "./varbinds.ts";

export interface Reply {
  varbinds: Varbinds;
  timeMs: number;
  bytes: number;
}

/**
 * Every method rejects with `SnmpFault`. There are no retries here: resending a request id would make the reply's time
 * ambiguous.
 */
export interface Client {
  get(oids: string[], timeoutMs: number): Promise<Reply>;
  getNext(oids: string[], timeoutMs: number): Promise<Reply>;
  /** Returns each non-repeater, then rows of the other OIDs. The reply may end anywhere. */
  getBulk(oids: string[], singles: number, repeats: number, timeoutMs: number): Promise<Reply>;
  set(values: Varbind[], timeoutMs: number): Promise<Reply>;
  /** Fails the request in progress and all later ones. */
  close(): void;
}

type Send = (session: Session, done: (error: Error | null) => void) => void;

/** What the library passes to a session's `onSimpleGetResponse`. */
type Answered = [{ responseCb(error: Error | null): void }, { pdu: { errorStatus: number; errorIndex: number } }];

const NO_VARBINDS = new Varbinds(Buffer.alloc(0), 0);

/** After a damaged datagram, wait this long for a valid one before failing the request. */
const GRACE_MS = 100;

export function createClient(device: DeviceAddress, credentials: Credentials): Client {
  let open: { session: Session; close(): void } | undefined;
  let pending: { fail(fault: SnmpFault): void; suspect(fault: SnmpFault): void; expire(): void } | undefined;
  let deadline: { ms: number; timer: NodeJS.Timeout } | undefined;
  let bytes = 0;
  let varbinds = NO_VARBINDS;
  let closed = false;
  /** Every other try after a timeout listens for a reply from elsewhere, so that the operator can be told of it. */
  let seesStrays = false;
  let stray: Endpoint | undefined;

  /** Most requests have the same timeout, and restarting one timer costs far less than setting and clearing one for each. */
  function expireAfter(ms: number): void {
    if (deadline?.ms === ms) {
      deadline.timer.refresh();
      return;
    }
    clearTimeout(deadline?.timer);
    deadline = { ms, timer: setTimeout(() => pending?.expire(), ms) };
  }

  function receive(proxy: SocketProxy, datagram: Buffer): void {
    const verdict = validateDatagram(datagram, credentials);
    if (verdict === "truncated") pending?.suspect(new SnmpFault("tooBig", "the reply was cut short"));
    if (verdict === "garbled") pending?.suspect(unreadable());
    if (verdict !== "valid") return;
    bytes = datagram.length;
    try {
      takingVarbinds(keepList, () => proxy.emit("message", datagram));
    } catch {
      // The session throws on a malformed reply, since nothing listens for its `error` event.
      pending?.suspect(unreadable());
    }
    varbinds = NO_VARBINDS;
  }

  function keepList(list: RawList): void {
    varbinds = new Varbinds(list.bytes, list.start);
  }

  /** Takes the place of the library's handler, which would compare the request with varbinds that it has not been shown. */
  function onSimpleGetResponse(...[request, { pdu }]: Answered): void {
    const { errorStatus, errorIndex } = pdu;
    const oid =
      errorStatus > 0 && errorIndex > 0 && errorIndex <= varbinds.length ? varbinds.oid(errorIndex - 1) : undefined;
    request.responseCb(errorStatus > 0 ? new DeviceRefusal(errorStatus, oid) : null);
  }

  async function connect(): Promise<Session> {
    const { socket, host, send, isFromDevice } = await openSocket(device, seesStrays);
    if (closed) {
      socket.close();
      throw stopped();
    }
    const proxy = new SocketProxy(send);
    socket.on("message", (datagram, from) => {
      if (isFromDevice(from)) receive(proxy, datagram);
      else if (validateDatagram(datagram, credentials) === "valid") stray = { host: from.address, port: from.port };
    });
    socket.on("error", (error) => pending?.fail(faultOf(error)));
    const session = Object.assign(createSession(host, credentials, proxy), oneRequestAtATime(), {
      onSimpleGetResponse,
    });
    const close = () => {
      open = undefined;
      socket.close();
    };
    open = { session, close };
    return session;
  }

  /** `count` is the number of varbinds that the reply must have, if that is known. */
  async function request(send: Send, timeoutMs: number, count?: number): Promise<Reply> {
    try {
      if (closed) throw stopped();
      stray = undefined;
      const session = open?.session ?? (await connect());
      return await new Promise((resolve, reject) => {
        const suspect = (fault: SnmpFault) => {
          pending = { fail: reject, suspect: () => {}, expire: () => reject(fault) };
          expireAfter(GRACE_MS);
        };
        pending = { fail: reject, suspect, expire: () => reject(stray ? fromElsewhere(stray) : timedOut(timeoutMs)) };
        expireAfter(timeoutMs);
        send(session, (error) => {
          if (error) return reject(error);
          if (varbinds.length !== (count ?? varbinds.length)) return reject(mismatched());
          resolve({ varbinds, timeMs: Date.now(), bytes });
        });
      });
    } catch (error) {
      // Start a new session, to discard late replies, the cached SNMPv3 engine id and time, and the resolved address.
      if (!(error instanceof DeviceRefusal)) open?.close();
      const fault = faultOf(error);
      if (fault.kind === "timeout") seesStrays = !seesStrays;
      throw fault;
    } finally {
      pending = undefined;
    }
  }

  return {
    get: (oids, timeoutMs) => request((session, done) => session.get(oids, done), timeoutMs, oids.length),
    getNext: (oids, timeoutMs) => request((session, done) => session.getNext(oids, done), timeoutMs, oids.length),
    getBulk: (oids, singles, repeats, timeoutMs) =>
      request((session, done) => session.getBulk(oids, singles, repeats, done), timeoutMs),
    set: (values, timeoutMs) => request((session, done) => session.set(values, done), timeoutMs, values.length),
    close() {
      closed = true;
      clearTimeout(deadline?.timer);
      pending?.fail(stopped());
      open?.close();
    },
  };
}

/** Takes the place of a session's table of requests, each of which would get a timer of its own. */
function oneRequestAtATime() {
  let latest: { getId(): number } | null = null;
  return {
    registerRequest(request: NonNullable<typeof latest>): void {
      latest = request;
    },
    unregisterRequest(id: number) {
      const answered = latest?.getId() === id ? latest : null;
      if (answered) latest = null;
      return answered;
    },
  };
}

function createSession(host: string, credentials: Credentials, { dgramModule }: SocketProxy): Session {
  const { version, community, context } = credentials;
  const options = { dgramModule };
  if (version === "3") return snmp.createV3Session(host, userOf(credentials), { ...options, context });
  return snmp.createSession(host, community?.reveal(), { ...options, version: snmp.Version[version] });
}

const timedOut = (timeoutMs: number) => new SnmpFault("timeout", `no reply came within ${formatDuration(timeoutMs)}`);
const fromElsewhere = (stray: Endpoint) =>
  new SnmpFault("elsewhere", `the reply came from ${formatEndpoint(stray)}, where the request was not sent`);
const unreadable = () => new SnmpFault("garbled", "the reply could not be decoded");
const stopped = () => new SnmpFault("stopped", "the agent is stopping");
