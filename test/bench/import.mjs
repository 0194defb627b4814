// Big imports into a closed period, while an agent delivers live polls. See docs/benchmarks.md.
import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";
import { portName } from "../../dist/cli/demo/simulator/device.js";
import { countersAt, deviceId, linesCsv, pollAt, range } from "./rig/lines.mjs";
import { sender } from "./rig/sender.mjs";
import { answers, benchSite, collectorSettings, freePort, machine } from "./rig/site.mjs";

const { values } = parseArgs({ options: { devices: { type: "string", default: "200" } } });
const [DEVICES, PORTS, HOURS] = [Number(values.devices), 240, 20];
const [site, port] = [benchSite(), await freePort()];
site.write("linemeter.yaml", collectorSettings(port));
const live = await sender(site, "live", port);
const monthMs = Date.UTC(new Date().getUTCFullYear(), new Date().getUTCMonth() - 2);

const lines = linesCsv(DEVICES, PORTS);
site.write("lines.csv", lines);
site.write("ended.csv", lines.replace("start", "start,end").replaceAll("2020-01-01", "2020-01-01,2020-12-31"));
const readings = range(DEVICES * PORTS * HOURS).map((at) => {
  const [device, port] = [Math.floor(at / PORTS) % DEVICES, at % PORTS];
  const timeMs = monthMs + Math.floor(at / PORTS / DEVICES) * 3_600_000;
  const { downOctets, upOctets } = countersAt(device, port, timeMs);
  return `${new Date(timeMs).toISOString()},${deviceId(device)},${portName("dslam", port)},${downOctets},${upOctets}\n`;
});
site.write("readings.csv", `time,device,port,down_octets,up_octets\n${readings.join("")}`);

site.serve("collector");
await answers(`http://127.0.0.1:${port}/healthz`);

/** A poll that is refused is sent again after the delay that the collector asks for, as by an agent. */
async function measure(...words) {
  let [ended, longestMs] = [false, 0];
  const running = site.linemeter("import", ...words).finally(() => (ended = true));
  for (; !ended; await sleep(250)) {
    const [sentMs, poll] = [performance.now(), pollAt(DEVICES, PORTS, Date.now())];
    while (await live.send([poll]).catch((refusal) => sleep(refusal.retryAfterMs ?? 250, true)));
    longestMs = Math.max(longestMs, performance.now() - sentMs);
  }
  const { seconds, peakMb, output } = await running;
  console.log(
    `import ${words.join(" ")}: ${seconds.toFixed(0)} s, ${peakMb} MB, longest wait ${longestMs.toFixed(0)} ms`,
  );
  console.log(output.trim().split("\n").slice(-2).join("\n"));
}

console.log(`${DEVICES * PORTS} lines and ${readings.length} readings, on ${machine()}`);
await measure("lines", "lines.csv");
await site.linemeter("close", "--period", new Date(monthMs).toISOString().slice(0, 7));
await measure("readings", "readings.csv");
await measure("lines", "ended.csv", "--dry-run");
await measure("lines", "ended.csv");
process.exit();
