// One agent drains a day's spool while another delivers live polls. See docs/benchmarks.md.
import { setTimeout as sleep } from "node:timers/promises";
import { openOutbound } from "../../dist/agent/delivery/outbound.js";
import { createLog } from "../../dist/common/log.js";
import { pollAt, range } from "./rig/lines.mjs";
import { sender } from "./rig/sender.mjs";
import { answers, benchSite, collectorSettings, freePort, machine, peakMb } from "./rig/site.mjs";

const [DEVICES, PORTS, POLLS] = [40, 250, 288];
const [site, port] = [benchSite(), await freePort()];
site.write("linemeter.yaml", collectorSettings(port));
const [late, live] = [await sender(site, "late", port), await sender(site, "live", port)];
const settings = { file: `${site.folder}/agent.yaml`, data_dir: "agent", spool: { limit: 2e9 } };
const open = () =>
  openOutbound(settings, { agent: "late", devices: [], deliver: late.client.deliver }, createLog("silent"));

const cutOff = await open();
const startMs = Date.now() - POLLS * 300_000;
for (const turn of range(POLLS)) {
  for (const device of range(DEVICES)) cutOff.add(pollAt(device, PORTS, startMs + turn * 300_000));
  await cutOff.flush();
}
const { readings, bytes } = cutOff.state().spool;
await cutOff.stop();

const collector = site.serve("collector");
await answers(`http://127.0.0.1:${port}/healthz`);
const [draining, beganMs, waitsMs] = [await open(), performance.now(), []];
while (draining.state().spool.batches > 0) {
  const sentMs = performance.now();
  await live.send([pollAt(DEVICES, PORTS, Date.now())]);
  waitsMs.push(performance.now() - sentMs);
  await sleep(250);
}
waitsMs.sort((a, b) => a - b);
console.log(
  `A day of ${DEVICES * PORTS} lines is ${readings} readings, spooled in ${(bytes / 1e6).toFixed(0)} MB, on ${machine()}`,
);
console.log(
  `It drained in ${((performance.now() - beganMs) / 1000).toFixed(0)} s; the collector peaked at ${peakMb(collector)} MB.`,
);
console.log(
  `Live polls waited ${waitsMs[waitsMs.length >> 1].toFixed(0)} ms at the median, and ${waitsMs.at(-1).toFixed(0)} ms at most.`,
);
process.exit();
