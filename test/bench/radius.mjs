// A BNG sends `linemeter run` a steady stream of accounting by UDP. See docs/benchmarks.md.
import { createHash } from "node:crypto";
import { createSocket } from "node:dgram";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";
import Database from "better-sqlite3";
import { range } from "./rig/lines.mjs";
import { benchSite, collectorSettings, cpuSeconds, freePort, machine, peakMb, stop, until } from "./rig/site.mjs";

const option = (value) => ({ type: "string", default: value });
const { values } = parseArgs({ options: { sessions: option("100000"), rate: option("2000"), rounds: option("4") } });
const [SESSIONS, RATE, ROUNDS] = [values.sessions, values.rate, values.rounds].map(Number);
const [SECRET, SOCKETS, RESEND_MS, BYTES_A_ROUND] = ["a-secret-for-the-benchmark", 16, 3000, 1_000_003];
const ROUND_SECONDS = Math.ceil(SESSIONS / RATE);

const [site, port] = [benchSite(), await freePort()];
const radius = [{ id: "bng", listen: `127.0.0.1:${port}`, secret: SECRET, clients: "127.0.0.1" }];
site.write("linemeter.yaml", collectorSettings(port, { radius }));
const lines = range(SESSIONS).map((n) => `l${n},acme,bng,olt eth ${n},100 Mbps,20 Mbps,2025-01-01\n`);
site.write("lines.csv", `line,isp,device,port,down,up,start\n${lines.join("")}`);
await site.linemeter("import", "lines", "lines.csv");
const service = site.serve("run");
await until("the agent", () => readFileSync(`${site.folder}/processes.log`, "utf8").includes("the agent is polling"));

function attribute(type, value) {
  const bytes = typeof value === "number" ? Buffer.alloc(4) : Buffer.from(value);
  if (typeof value === "number") bytes.writeUInt32BE(value);
  return Buffer.concat([Buffer.from([type, bytes.length + 2]), bytes]);
}

/** The first round is Starts, and each later one takes the sessions in another order, as their timers would. */
function request(serial, id) {
  const round = Math.floor(serial / SESSIONS);
  const n = round === 0 ? serial : (serial * 7919) % SESSIONS;
  const circuit = Buffer.concat([Buffer.from([0, 0, 13, 233]), attribute(1, `olt eth ${n}`)]);
  const counters = [attribute(46, round * ROUND_SECONDS), attribute(43, round * BYTES_A_ROUND), attribute(42, round)];
  const head = [
    attribute(40, round ? 3 : 1),
    attribute(44, `session-${n}`),
    attribute(32, "bng"),
    attribute(26, circuit),
  ];
  const packet = Buffer.concat([Buffer.from([4, id, 0, 0]), Buffer.alloc(16), ...head, ...(round ? counters : [])]);
  packet.writeUInt16BE(packet.length, 2);
  createHash("md5").update(packet).update(SECRET).digest().copy(packet, 4);
  return packet;
}

// A request holds one of a socket's 256 identifiers until it is answered.
const [free, unanswered, waitsMs] = [[], new Set(), []];
for (const _ of range(SOCKETS)) {
  const socket = createSocket("udp4").bind(0, "127.0.0.1");
  const slots = range(256).map((id) => ({ id, socket }));
  free.push(...slots);
  socket.on("message", (answer) => {
    const slot = slots[answer[1]];
    const signed = createHash("md5").update(answer.subarray(0, 4)).update(slot.packet.subarray(4, 20)).update(SECRET);
    if (!signed.digest().equals(answer.subarray(4, 20)) || !unanswered.delete(slot)) return;
    waitsMs.push(performance.now() - slot.firstMs);
    free.push(slot);
  });
}

function send(slot) {
  slot.sentMs = performance.now();
  slot.socket.send(slot.packet, port, "127.0.0.1");
}

const [total, beganMs, cpuBefore, peaks] = [SESSIONS * ROUNDS, performance.now(), cpuSeconds(service), []];
let [sent, resent] = [0, 0];
while (waitsMs.length < total) {
  while (sent < Math.min(total, ((performance.now() - beganMs) * RATE) / 1000) && free.length > 0) {
    const slot = free.shift();
    unanswered.add(Object.assign(slot, { packet: request(sent++, slot.id), firstMs: performance.now() }));
    send(slot);
    if (sent % SESSIONS === 0) peaks.push(peakMb(service));
  }
  for (const slot of unanswered) {
    if (performance.now() - slot.sentMs < RESEND_MS) continue;
    send(slot);
    resent++;
  }
  await sleep(10);
}
const seconds = (performance.now() - beganMs) / 1000;
const ledger = new Database(`${site.folder}/data/ledger.sqlite`, { readonly: true });
const billed = ledger.prepare("SELECT sum(down) FROM usage").pluck();
await until("the spool to drain", () => readdirSync(`${site.folder}/data/spool/v1/queue`).length === 0);
const lagSeconds = (performance.now() - beganMs) / 1000 - seconds;
await until("the exact total", () => billed.get() === SESSIONS * (ROUNDS - 1) * BYTES_A_ROUND);
const cpu = cpuSeconds(service) - cpuBefore;
const recordBytes = ledger.prepare("SELECT sum(pgsize) FROM dbstat WHERE name LIKE 'radius_records%'").pluck().get();
ledger.close();
await stop(service);

waitsMs.sort((a, b) => a - b);
const wait = (share) => waitsMs[Math.ceil(share * total) - 1].toFixed(0);
console.log(
  `${total} records of ${SESSIONS} sessions in ${seconds.toFixed(0)} s: ${(total / seconds).toFixed(0)} a second, on ${machine()}`,
);
console.log(
  `Answers took ${wait(0.5)} ms at the median, ${wait(0.99)} ms at the 99th percentile; ${resent} requests were resent.`,
);
console.log(`The ledger had every byte ${lagSeconds.toFixed(1)} s later.`);
console.log(
  `CPU: ${cpu.toFixed(0)} s, or ${((cpu * 1e6) / total).toFixed(0)} µs a record. Peak MB after each round: ${peaks.join(", ")}.`,
);
console.log(
  `A record takes ${(recordBytes / total).toFixed(0)} bytes, of a ledger of ${(statSync(`${site.folder}/data/ledger.sqlite`).size / 1e6).toFixed(0)} MB.`,
);
process.exit();
