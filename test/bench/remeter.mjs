// Meters a month of 1,000 lines again, with every reading changed. See docs/benchmarks.md.
import { ingestPolls } from "../../dist/collector/readings/ingest.js";
import { archiveReadings } from "../../dist/collector/readings/upkeep.js";
import { openLedgerOf } from "./rig/ledger.mjs";
import { deviceId, linesCsv, pollAt, range } from "./rig/lines.mjs";
import { benchSite, collectorSettings, machine } from "./rig/site.mjs";

const [PORTS, POLLS, POLLS_AT_A_TIME] = [1000, 31 * 288, 48];
const site = benchSite();
site.write("linemeter.yaml", collectorSettings(0));
await site.linemeter("import", "lines", site.write("lines.csv", linesCsv(1, PORTS)));
const opened = openLedgerOf(site);
const startMs = Date.now() - POLLS * 300_000;
for (let turn = 0; turn < POLLS; turn += POLLS_AT_A_TIME) {
  const times = range(POLLS_AT_A_TIME).map((at) => startMs + (turn + at) * 300_000);
  ingestPolls(
    opened,
    times.map((timeMs) => pollAt(0, PORTS, timeMs)),
    times.at(-1),
  );
  await archiveReadings(opened, times.at(-1));
}
opened.ledger.close();

console.log(`${PORTS * POLLS} readings of ${PORTS} lines, on ${machine()}`);
const swap = ["remeter", deviceId(0), "--from", "2020-01-01", "--swap", "--reason", "Benchmark"];
for (const [task, words] of Object.entries({
  verify: ["verify"],
  "remeter --dry-run": [...swap, "--dry-run"],
  remeter: swap,
})) {
  const { seconds, cpuSeconds, peakMb } = await site.linemeter(...words);
  console.log(`${task}: ${seconds.toFixed(1)} s, ${cpuSeconds.toFixed(1)} s of CPU, ${peakMb} MB`);
}
process.exit();
