// The disk that raw readings take, and the CPU that packing them by port costs. See docs/benchmarks.md.
import { ingestPolls } from "../../dist/collector/readings/ingest.js";
import { archiveReadings } from "../../dist/collector/readings/upkeep.js";
import { cpuOf, openLedgerOf } from "./rig/ledger.mjs";
import { linesCsv, pollAt, range } from "./rig/lines.mjs";
import { benchSite, collectorSettings, machine } from "./rig/site.mjs";

const [DEVICES, PORTS, POLLS] = [16, 240, 3 * 288];
const site = benchSite();
site.write("linemeter.yaml", collectorSettings(0));
await site.linemeter("import", "lines", site.write("lines.csv", linesCsv(DEVICES, PORTS)));
const opened = openLedgerOf(site);
const fileBytes = () =>
  opened.ledger.sql("SELECT page_count * page_size FROM pragma_page_count, pragma_page_size").pluck().get();

const [emptyBytes, startMs] = [fileBytes(), Date.now() - POLLS * 300_000];
let archiving = 0;
for (const turn of range(POLLS)) {
  const nowMs = startMs + turn * 300_000 + ((turn * 7919) % 900);
  ingestPolls(
    opened,
    range(DEVICES).map((device) => pollAt(device, PORTS, nowMs)),
    nowMs,
  );
  archiving += await cpuOf(() => archiveReadings(opened, nowMs));
}
const readings = DEVICES * PORTS * POLLS;
console.log(`${readings} readings over three days, on ${machine()}`);
console.log(`The whole ledger grew by ${((fileBytes() - emptyBytes) / readings).toFixed(1)} bytes a reading.`);
console.log(`Packing by port took ${((archiving * 1e6) / readings).toFixed(2)} µs a reading.`);
process.exit();
