import { createHash } from "node:crypto";
import { createSocket } from "node:dgram";
import { appendFileSync } from "node:fs";
import { expect, onTestFinished } from "vitest";
import { eventually } from "./processes.ts";
import { attribute, detailRecord, request, SECRET, vendorAttribute } from "./radius.ts";

const STATUS_TYPES = { Start: 1, Stop: 2, "Interim-Update": 3 };
const UPDATE_MS = 2000;
const RESEND_MS = 500;
const RESENT_AT_ONCE = 100;

export const circuitName = (at) => `circuit ${at + 1}`;

/**
 * A simulated BNG, whose true bytes are known. It appends each record to a detail file, and also sends it by UDP until it
 * is answered. Each circuit's sessions last twice as long as those of the one before, so the longest pass 2^32 bytes.
 */
export function simulatedBng({ udpPort, detailFile, circuits }) {
  const socket = createSocket("udp4").on("error", () => {});
  const sessions = Array.from({ length: circuits }, () => ({ number: 0, beganMs: undefined }));
  const totals = sessions.map(() => ({ down: 0n, up: 0n }));
  const unanswered = new Set();
  /** Records by the authenticator that their answer will have. */
  const byAnswer = new Map();
  let [records, requests] = [0, 0];

  function send(record) {
    const delay = attribute(41, Math.floor((Date.now() - record.timeMs) / 1000));
    const packet = request([...record.attributes, delay], { id: requests++ % 256 });
    const answer = createHash("md5")
      .update(Buffer.from([5, packet[1], 0, 20]))
      .update(packet.subarray(4, 20));
    byAnswer.set(answer.update(SECRET).digest("hex"), record);
    socket.send(packet, udpPort, "127.0.0.1");
  }
  socket.on("message", (answer) => unanswered.delete(byAnswer.get(answer.subarray(4, 20).toString("hex"))));

  function account(at, status) {
    const [session, timeMs] = [sessions[at], Date.now()];
    if (status === "Start") Object.assign(session, { number: session.number + 1, beganMs: timeMs });
    const seconds = Math.floor((timeMs - session.beganMs) / 1000);
    const [down, up] = [(at + 1) * 3_000_017 * seconds, (at + 1) * 100_003 * seconds];
    const [id, octets, gigawords] = [`s${session.number}`, down % 2 ** 32, Math.floor(down / 2 ** 32)];
    appendFileSync(
      detailFile,
      detailRecord(seconds, {
        "Acct-Status-Type": status,
        "Acct-Session-Id": `"${id}"`,
        "ADSL-Agent-Circuit-Id": `"${circuitName(at)}"`,
        "Acct-Output-Octets": octets,
        "Acct-Output-Gigawords": gigawords,
        "Acct-Input-Octets": up,
      }),
    );
    const values = { 40: STATUS_TYPES[status], 42: up, 43: octets, 44: id, 46: seconds, 53: gigawords };
    const attributes = Object.entries(values).map(([type, value]) => attribute(Number(type), value));
    const record = { timeMs, attributes: [...attributes, vendorAttribute(3561, attribute(1, circuitName(at)))] };
    unanswered.add(record);
    records++;
    send(record);
    if (status === "Stop") totals[at] = { down: totals[at].down + BigInt(down), up: totals[at].up + BigInt(up) };
  }

  function update() {
    for (const [at, { beganMs }] of sessions.entries()) {
      const isOver = Date.now() - beganMs > 3000 * 2 ** at;
      for (const status of isOver ? ["Stop", "Start"] : ["Interim-Update"]) account(at, status);
    }
  }

  let updating: NodeJS.Timeout | undefined;
  const resending = setInterval(() => [...unanswered].slice(0, RESENT_AT_ONCE).forEach(send), RESEND_MS);
  onTestFinished(() => {
    for (const timer of [updating, resending]) clearInterval(timer);
    socket.close();
  });

  return {
    start() {
      for (const at of sessions.keys()) account(at, "Start");
      updating = setInterval(update, UPDATE_MS);
    },
    /** Ends every session, waits for the answers, and gives each circuit's bytes. */
    async stop() {
      clearInterval(updating);
      for (const at of sessions.keys()) account(at, "Stop");
      await eventually(() => expect(unanswered.size).toBe(0));
      return { totals, records };
    },
  };
}
