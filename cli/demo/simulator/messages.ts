// Requests and their replies, as RFC 3416 (v2c) and RFC 1157 (v1) describe them.
import { type Field, field, fieldsOf, objectId, readInteger, readObjectId, TAG, unsigned } from "./ber.ts";
import { type Binding, bindingsAfter, locate, type MibColumn } from "./mib.ts";

export const PDU = { get: 0xa0, next: 0xa1, response: 0xa2, set: 0xa3, bulk: 0xa5 };
export const ERROR = { none: 0, tooBig: 1, noSuchName: 2, general: 5, notWritable: 17 };

const MAX_DATAGRAM_BYTES = 1472;

export interface Request {
  v1: boolean;
  community: string;
  type: number;
  id: Buffer;
  singles: number;
  repeats: number;
  asked: { arcs: number[]; value: Field }[];
}

export interface Response {
  error: number;
  errorAt: number;
  bindings: Binding[];
}

export function decodeRequest(datagram: Buffer): Request {
  const message = fieldsOf(fieldsOf(datagram).at(0).body);
  const pdu = fieldsOf(message.at(2).body);
  return {
    v1: readInteger(message.at(0)) === 0,
    community: message.at(1).body.toString(),
    type: message.at(2).tag,
    id: pdu.at(0).body,
    singles: readInteger(pdu.at(1)),
    repeats: readInteger(pdu.at(2)),
    asked: fieldsOf(pdu.at(3).body).all.map(({ body }) => {
      const pair = fieldsOf(body);
      return { arcs: readObjectId(pair.at(0)), value: pair.at(1) };
    }),
  };
}

export function encodeResponse(request: Request, { error, errorAt, bindings }: Response): Buffer {
  const list: number[] = [];
  for (const { arcs, value } of bindings) list.push(...field(TAG.sequence, objectId(arcs).concat(value)));
  const status = [unsigned(TAG.integer, error), unsigned(TAG.integer, errorAt)];
  const pdu = field(PDU.response, field(TAG.integer, [...request.id]).concat(...status, field(TAG.sequence, list)));
  const community = field(TAG.text, [...Buffer.from(request.community)]);
  return Buffer.from(field(TAG.sequence, unsigned(TAG.integer, request.v1 ? 0 : 1).concat(community, pdu)));
}

/** Builds a reply that repeats the request's bindings, as replies to SET and error replies do. */
export function echo(request: Request, error: number, errorAt: number): Response {
  const bindings = request.asked.map(({ arcs, value }) => ({ arcs, value: field(value.tag, [...value.body]) }));
  return { error, errorAt, bindings };
}

export function respond(mib: MibColumn[], request: Request, mayWrite: boolean): Response {
  if (request.type === PDU.set) {
    const refused = request.asked.findIndex(({ arcs, value }) => {
      const found = mayWrite ? locate(mib, arcs) : undefined;
      return !found?.column.set?.(found.row, value);
    });
    return echo(request, refused < 0 ? ERROR.none : request.v1 ? ERROR.noSuchName : ERROR.notWritable, refused + 1);
  }
  const bindings = request.type === PDU.get ? exact(mib, request) : successors(mib, request);
  const lacking = request.v1 ? bindings.findIndex(({ value: [tag = 0] }) => tag >= TAG.counter64) : -1;
  return lacking < 0 ? { error: ERROR.none, errorAt: 0, bindings } : echo(request, ERROR.noSuchName, lacking + 1);
}

function exact(mib: MibColumn[], { asked }: Request): Binding[] {
  return asked.map(({ arcs }) => {
    const found = locate(mib, arcs);
    return { arcs, value: found?.column.value(found.row) ?? field(TAG.noSuchInstance, []) };
  });
}

function successors(mib: MibColumn[], { v1, type, asked, singles, repeats, community }: Request): Binding[] {
  const steps = asked.map(({ arcs }) => {
    const rest = bindingsAfter(mib, arcs);
    return (): Binding => {
      let { value: next } = rest.next();
      while (v1 && next?.value[0] === TAG.counter64) next = rest.next().value;
      return next ?? { arcs, value: field(TAG.endOfMib, []) };
    };
  });
  if (type !== PDU.bulk) return steps.map((step) => step());
  const bindings = steps.splice(0, singles).map((step) => step());
  const sizeOf = ({ arcs, value }: Binding) => 2 + objectId(arcs).length + value.length;
  let room = bindings.reduce((left, binding) => left - sizeOf(binding), MAX_DATAGRAM_BYTES - 32 - community.length);
  for (let row = 0; row < repeats && steps.length > 0; row++) {
    for (const step of steps) {
      const binding = step();
      room -= sizeOf(binding);
      if (room < 0) return bindings;
      bindings.push(binding);
    }
  }
  return bindings;
}
