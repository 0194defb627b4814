import { createHash } from "node:crypto";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Malformed, packPoll, unpackPoll } from "../../../agent/protocol.ts";
import { parseDetail } from "../../../agent/radius/detail.ts";
import { readRequest } from "../../../agent/radius/packet.ts";
import { recordFrom } from "../../../agent/radius/record.ts";
import { accounting, attribute, detailRecord, request, SECRET, update, vendorAttribute } from "../../support/radius.ts";

const NOW_MS = 1_800_000_000_000;
const SEEDED = { seed: 2866, numRuns: 1500 };
const recordOf = ({ attributes }, port = "Agent-Circuit-Id") =>
  recordFrom(attributes, port, NOW_MS, "127.0.0.1").record;
const fromPacket = (attributes, port = undefined) => recordOf(readRequest(request(attributes), SECRET), port);
const entriesOf = (text) => parseDetail(Buffer.from(text, "latin1")).entries;
const fromDetail = (more) => recordOf(entriesOf(detailRecord(60, more))[0]);

/** Whatever a parser accepts must be accepted by the collector too, or one odd record would cost its whole batch. */
function expectDeliverable(parsed) {
  const poll = accounting([recordOf(parsed)]);
  expect(unpackPoll(packPoll(poll)).accounting.records).toEqual(poll.accounting.records);
}

test("a request gives its counters with their gigawords, dated by its delay", () => {
  const circuit = vendorAttribute(3561, attribute(2, "remote id"), attribute(1, "olt eth 1/1\0"));
  const counters = [attribute(42, 7), attribute(52, 1), attribute(43, 9), attribute(53, 2), attribute(46, 60)];
  const head = [attribute(40, 2), attribute(44, "s1"), attribute(41, 5), attribute(55, 1), attribute(32, "bng")];
  expect(fromPacket([...head, circuit, ...counters])).toEqual({
    ...{ kind: "stop", timeMs: NOW_MS - 5000, port: "olt eth 1/1", session: "s1", nas: "bng", seconds: 60 },
    ...{ up: 2n ** 32n + 7n, down: 2n ** 33n + 9n },
  });
});

test("the port may be another attribute, and one that is not text is written in hexadecimal", () => {
  expect(fromPacket([...update("p", 1, 1), attribute(1, "ann")], "User-Name").port).toBe("ann");
  expect(fromPacket(update([0, 4, 255], 1, 1)).port).toBe("0x0004ff");
  expect(fromPacket(update("p", 1, 1), "NAS-Port-Id").kind).toBe("other");
});

test.each([
  [4874, 83, "video", { "ERX-Service-Session": '"video"' }],
  [6527, 151, "video", { "Attr-26.6527.151": "0x76" }],
  [9, 1, "parent-session-id=4F", { "Cisco-AVPair": '"ip:x=y"\n\tCisco-AVPair = "parent-session-id=4F"' }],
])("a service session of vendor %i counts nothing", (vendor, type, value, pairs) => {
  expect(fromPacket([...update("p", 1, 1), vendorAttribute(vendor, attribute(type, value))]).kind).toBe("other");
  expect(fromDetail(pairs).kind).toBe("other");
});

test("the answer is signed, and repeats each Proxy-State in order", () => {
  const states = [attribute(33, "one"), attribute(33, "two")];
  const sent = request([states[0], ...update("p", 1, 1), states[1]], { id: 77 });
  const { answer } = readRequest(Buffer.concat([sent, Buffer.from("padding")]), SECRET);
  const [head, body] = [Buffer.from([5, 77, 0, 30]), Buffer.concat(states)];
  const signature = createHash("md5").update(head).update(sent.subarray(4, 20)).update(body).update(SECRET).digest();
  expect(answer).toEqual(Buffer.concat([head, signature, body]));
});

test("a wrong secret, length or code is refused", () => {
  const good = request(update("p", 1, 1));
  expect(readRequest(good, "another")).toBe("signature");
  const tooLong = request(Array(17).fill(attribute(25, "x".repeat(253))));
  const bad = [good.subarray(0, -1), tooLong, Buffer.from([1, ...good.subarray(1)]), Buffer.alloc(0)];
  const signed = [attribute(43, "short"), Buffer.from([1, 0]), Buffer.from([1, 9, 0])].map((it) => request([it]));
  for (const packet of [...bad, ...signed]) expect(readRequest(packet, SECRET)).toBe("packet");
});

test("no packet breaks the parser, and no changed one is accepted", () => {
  const value = fc.oneof(fc.nat(9), fc.nat(2 ** 32 - 1), fc.uint8Array({ maxLength: 253 }), fc.string());
  const type = fc.constantFrom(1, 4, 26, 32, 33, 40, 41, 42, 43, 44, 46, 52, 53);
  const part = fc.oneof(
    fc.tuple(type, value).map(([a, b]) => attribute(a, b)),
    fc.uint8Array({ maxLength: 4 }),
  );
  const property = fc.property(fc.array(part, { maxLength: 4 }), fc.nat(), fc.nat(254), (parts, at, change) => {
    const packet = request([...parts, ...update("p", 1, 1)]);
    const parsed = readRequest(packet, SECRET);
    if (parsed !== "packet") expectDeliverable(parsed);
    packet[at % packet.length] ^= change + 1;
    expect(["packet", "signature"]).toContain(readRequest(packet, SECRET));
  });
  fc.assert(property, SEEDED);
});

test("a detail file's quoted text is unescaped", () => {
  const { session, port } = fromDetail({ "Acct-Session-Id": String.raw`"a\"b\\c\303\251"` });
  expect([session, port]).toEqual(['a"b\\cé', "p1"]);
});

test("a malformed record is named by its line, with no value quoted, and the rest are read", () => {
  const good = detailRecord(60);
  const text = [
    detailRecord(1, { "Acct-Output-Octets": "4294967296" }),
    good,
    detailRecord(2, { Timestamp: undefined }),
    good.slice(0, 70),
    good,
    detailRecord(3, { "User-Name": '"hunter2' }),
    good.replaceAll("\n", "\r\n"),
  ];
  expect(entriesOf(text.join("")).map(({ line, fault }) => [line + 1, fault])).toEqual([
    [6, "Acct-Output-Octets is not a 32-bit number"],
    [9, undefined],
    [17, "the record has no Timestamp"],
    [26, "the record is cut short"],
    [26, undefined],
    [41, "User-Name is not text of up to 253 bytes"],
    [43, undefined],
  ]);
});

test("no damage to a detail file costs the record after it, wherever the file is cut", () => {
  const good = detailRecord(60);
  const junk = fc.string({ unit: fc.constantFrom(...'\n\t\r\0 ="\\0x9aé\xff'), maxLength: 8 });
  const property = fc.property(fc.nat(good.length), fc.nat(30), junk, fc.nat(), (at, lost, added, cut) => {
    const text = `${good.slice(0, at)}${added}${good.slice(at + lost)}\n\n${detailRecord(777)}`;
    const whole = Buffer.from(text, "latin1");
    const first = parseDetail(whole.subarray(0, cut % whole.length));
    const entries = [...first.entries, ...parseDetail(whole.subarray(first.bytes)).entries];
    const read = (all) => all.filter(({ fault }) => !fault).map(({ attributes }) => attributes);
    expect(read(entries)).toEqual(read(entriesOf(text)));
    expect(entries.at(-1).attributes["Acct-Session-Time"]).toBe(777);
    for (const entry of entries) if (!entry.fault) expectDeliverable(entry);
  });
  fc.assert(property, SEEDED);
});

test("a damaged poll of records is malformed, and fails in no other way", () => {
  const packed = packPoll(accounting([fromDetail({})]));
  const property = fc.property(fc.nat(packed.length - 1), fc.nat(255), (at, byte) => {
    try {
      unpackPoll(Buffer.from(packed).fill(byte, at, at + 1));
    } catch (error) {
      expect(error).toBeInstanceOf(Malformed);
    }
  });
  fc.assert(property, SEEDED);
});
