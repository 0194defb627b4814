// A first poll of 1,000 distant devices, a tenth of them dead. See docs/benchmarks.md.
import { startFleet } from "./rig/fleet.mjs";
import { openLedgerOf } from "./rig/ledger.mjs";
import { answers, benchSite, collectorSettings, freePort, machine, peakMb, until } from "./rig/site.mjs";

const [DEVICES, PORTS, LIVE] = [1000, Number(process.argv[2] ?? 240), 900];
const [site, port] = [benchSite(), await freePort()];
const { devices } = await startFleet(site, { devices: DEVICES, ports: PORTS, latencyMs: 100, deadEvery: 10 });
site.write("linemeter.yaml", collectorSettings(port));
const agent = { id: "bench", collector: `http://127.0.0.1:${port}`, token: await site.token("bench") };
site.write("agent.yaml", { data_dir: "agent", devices, agent });
site.serve("collector");
await answers(`${agent.collector}/healthz`);

const { ledger } = openLedgerOf(site);
const [beganMs, child] = [performance.now(), site.serve("--config", "agent.yaml", "agent")];
await until("every live port", () => ledger.sql("SELECT count(*) FROM ports").pluck().get() === LIVE * PORTS);
console.log(`${DEVICES} devices of ${PORTS} lines at 100 ms, ${DEVICES - LIVE} of them dead, on ${machine()}`);
console.log(
  `Every live port was in the ledger ${((performance.now() - beganMs) / 1000).toFixed(0)} s after the agent started.`,
);
console.log(`The agent peaked at ${peakMb(child)} MB.`);
process.exit();
