// Reads an Accounting-Request and writes its answer (RFC 2866).
import { createHash, timingSafeEqual } from "node:crypto";
import { type Attributes, INTEGERS, type IntegerName, TEXTS, type TextName, takeVendorAttribute } from "./record.ts";

const [REQUEST, RESPONSE] = [4, 5];
const [NAS_IP_ADDRESS, VENDOR_SPECIFIC, PROXY_STATE] = [4, 26, 33];
const HEADER_BYTES = 20;
const MAX_PACKET_BYTES = 4096;
const UNSIGNED = Buffer.alloc(16);

const INTEGER_NAMES = new Map(Object.entries(INTEGERS).map(([name, type]) => [type as number, name as IntegerName]));
const TEXT_NAMES = new Map(Object.entries(TEXTS).map(([name, type]) => [type as number, name as TextName]));

export interface Request {
  attributes: Attributes;
  answer: Buffer;
}

function signature(packet: Buffer, authenticator: Buffer, secret: string): Buffer {
  const hash = createHash("md5").update(packet.subarray(0, 4)).update(authenticator);
  return hash.update(packet.subarray(HEADER_BYTES)).update(secret).digest();
}

/** Calls `take` with each type and value. Returns false if the lengths do not add up, or if `take` does. */
function eachAttribute(bytes: Buffer, take: (type: number, value: Buffer) => boolean): boolean {
  for (let at = 0; at < bytes.length; ) {
    const length = bytes[at + 1] ?? 0;
    if (length < 2 || at + length > bytes.length) return false;
    if (!take(bytes[at] ?? 0, bytes.subarray(at + 2, at + length))) return false;
    at += length;
  }
  return true;
}

/** Returns why the datagram must be dropped, or else the request. Bytes past its stated length are padding. */
export function readRequest(datagram: Buffer, secret: string): Request | "packet" | "signature" {
  const length = datagram.length < HEADER_BYTES ? 0 : datagram.readUInt16BE(2);
  if (datagram[0] !== REQUEST || length < HEADER_BYTES || length > Math.min(datagram.length, MAX_PACKET_BYTES)) {
    return "packet";
  }
  const packet = datagram.subarray(0, length);
  const authenticator = packet.subarray(4, HEADER_BYTES);
  if (!timingSafeEqual(authenticator, signature(packet, UNSIGNED, secret))) return "signature";

  const attributes: Attributes = {};
  const echoed: Buffer[] = [];
  const isWhole = eachAttribute(packet.subarray(HEADER_BYTES), (type, value) => {
    const [integer, text] = [INTEGER_NAMES.get(type), TEXT_NAMES.get(type)];
    if (integer && value.length !== 4) return false;
    if (integer) attributes[integer] ??= value.readUInt32BE();
    else if (text) attributes[text] ??= value;
    else if (type === NAS_IP_ADDRESS && value.length === 4) attributes["NAS-IP-Address"] ??= value.join(".");
    else if (type === PROXY_STATE) echoed.push(Buffer.from([type, value.length + 2]), value);
    else if (type === VENDOR_SPECIFIC && value.length > 4) {
      // Some vendors lay out their values in another way, which is no fault of the packet.
      eachAttribute(value.subarray(4), (vendorType, inner) => {
        takeVendorAttribute(attributes, value.readUInt32BE(), vendorType, inner);
        return true;
      });
    }
    return true;
  });
  if (!isWhole) return "packet";

  const answer = Buffer.concat([packet.subarray(0, HEADER_BYTES), ...echoed]);
  answer[0] = RESPONSE;
  answer.writeUInt16BE(answer.length, 2);
  signature(answer, authenticator, secret).copy(answer, 4);
  return { attributes, answer };
}
