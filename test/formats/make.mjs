// Saves a small site in the formats that this release writes: node test/formats/make.mjs FOLDER
// Run it once for each new format, after `npm run build`. A saved site is never made again.

import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { openOutbound } from "../../dist/agent/delivery/outbound.js";
import { asPoll } from "../../dist/agent/protocol.js";
import { readSettings } from "../../dist/cli/settings.js";
import { ingestPolls } from "../../dist/collector/readings/ingest.js";
import { ingestLineHealth } from "../../dist/collector/readings/line-health.js";
import { collectorSections } from "../../dist/collector/site/settings.js";
import { openSite } from "../../dist/collector/site/site.js";
import { createLog } from "../../dist/common/log.js";
import { shipped } from "../../dist/common/shipped.js";

const [target, folder] = [process.argv[2], mkdtempSync(join(tmpdir(), "linemeter-format-"))];
const env = { ...process.env, LINEMETER_USER: "billing" };
const linemeter = (words, input) =>
  execFileSync(process.execPath, [shipped("dist/cli/main.js"), ...words.split(" ")], {
    cwd: folder,
    input,
    env,
  }).toString();
const load = (kind, ...rows) => linemeter(`import ${kind} -`, rows.join("\n"));
const READINGS = "time,device,port,down_octets,up_octets,bits,uptime_ticks,status,down_sync_bps,up_sync_bps";
const START_MS = Date.parse("2026-03-01T05:00:00Z");

const SETTINGS = `timezone: America/New_York
isps:
  - { id: acme, tariff: randolph-2020, term: 1-year, volume: 1000 }
  - { id: access, tariff: earthlink-maine }
`;
writeFileSync(join(folder, "linemeter.yaml"), SETTINGS);
load(
  "lines",
  "line,isp,device,port,down,up,start,monthly_charge",
  "wide,acme,dslam-1,1,10 Mbps,1 Mbps,2025-01-01,",
  "narrow,access,dslam-1,2,10 Mbps,1 Mbps,2026-03-05,175.00",
);
load("orders", "order,line,direction,amount,from", "o1,wide,down,1.5 GB,2026-03");
load("outages", "outage,line,reported,restored,cause", "t1,narrow,2026-03-10 08:00,2026-03-10 15:00,company");
load(
  "lines",
  "line,isp,device,port,down,up,start,service,term,miles",
  "t1,access,,,1544kbps,1544kbps,2026-03-01,ds1,36-month,16",
);
load(
  "charges",
  "charge,isp,period,element,quantity,miles,share",
  "c1,access,2026-03,transport-facility,2000000.5,12,25%",
);
load("adjustments", "adjustment,isp,period,amount,reason", "a1,acme,2026-03,-12.50,Goodwill");
// Enough readings to be moved into chunks.
const steady = Array.from({ length: 120 }, (_, n) => {
  const [time, uptime] = [new Date(START_MS + n * 21_600_000).toISOString(), 1000 + n * 2_160_000];
  return [
    `${time},dslam-1,1,${2n ** 63n + BigInt(n * 270_000_007)},${1 + n * 999},64,${uptime},up,${12e6 + n},1024000`,
    `${time},dslam-1,2,${(1 + n * 400_000_003) % 2 ** 32},${1 + n},32,${uptime},up,,`,
  ];
});
load("readings", READINGS, ...steady.flat());
linemeter("close --period 2026-03");
linemeter("close --advance --period 2026-04");
// One period that is restated and then restated back, and one difference that is kept.
const edited = SETTINGS.replace("volume: 1000 }", "volume: 1000, discount: 6%, monthly_minimum: 100 }").replace(
  "earthlink-maine }",
  "earthlink-maine, discount: 6% }",
);
writeFileSync(join(folder, "linemeter.yaml"), edited);
linemeter("restate keep --isp access --reason Sample");
linemeter("restate apply --isp acme --reason Sample");
writeFileSync(join(folder, "linemeter.yaml"), SETTINGS);
linemeter("restate apply --isp acme --reason Sample");
// A fact that changes nothing, and a late reading with packet counters and a serial number.
linemeter("remeter dslam-1 --port 1 --from 2026-03-20 --through 2026-03-21 --accept-refused --reason Sample");
load(
  "readings",
  "time,device,port,down_octets,up_octets,status,down_packets,up_packets,serial",
  `2026-03-01T08:00:00Z,dslam-1,1,${2n ** 63n + 1000n},2,up,70,30,HWTC0001`,
);
// These stay in the journal, make a correction, and leave one meter with a held reading and the other after a decrease.
load(
  "readings",
  READINGS,
  `2026-03-31T23:00:00Z,dslam-1,1,${2n ** 63n + 33_000_000_000n},200000,64,,up,,`,
  "2026-03-31T23:05:00Z,dslam-1,1,0,200000,64,,down,,",
  "2026-03-31T23:00:00Z,dslam-1,2,0,500,32,,up,,",
  "2026-03-31T23:05:00Z,dslam-1,2,9,600,32,,up,,",
);

const { ledger } = openSite(readSettings(join(folder, "linemeter.yaml"), collectorSections));
const health = (hour, retrains) => ({ port: "1", timeMs: START_MS + hour * 3_600_000, downMarginDb: 6.5, retrains });
ingestLineHealth(ledger, "dslam-1", [health(1, 4), health(2, 7)], Date.now());
ledger.close();

// A RADIUS session on an unsold circuit, whose Stop is in the spool.
const accounting = (kind, seconds, down) => {
  const timeMs = Date.parse("2026-03-31T22:00:00Z") + seconds * 1000;
  const record = { kind, timeMs, port: "olt eth 1", session: "a", nas: "bng", seconds, down, up: down / 10n };
  return asPoll({ device: "bng", startedMs: timeMs, intervalMs: 600_000, accounting: { records: [record] } });
};
const withRadius = openSite(readSettings(join(folder, "linemeter.yaml"), collectorSections));
ingestPolls(
  withRadius,
  [accounting("start", 0, 0n), accounting("update", 600, 5000n)],
  Date.parse("2026-04-01T00:00:00Z"),
);
withRadius.ledger.close();

const away = { agent: "local", devices: ["dslam-1"], deliver: () => Promise.reject(new Error("away")) };
const settings = { file: join(folder, "linemeter.yaml"), data_dir: "data", spool: { limit: 1e9 } };
const outbound = await openOutbound(settings, away, createLog("silent"));
const timeMs = Date.parse("2026-03-31T23:10:00Z");
const rest = {
  timeMs,
  uptimeTicks: null,
  discontinuityTicks: 7,
  status: "up",
  speedBps: 1e8,
  downSyncBps: null,
  upSyncBps: null,
};
const readings = [
  { port: "1", downOctets: 2n ** 63n + 33_000_004_000n, upOctets: 200_050n, bits: 64, ...rest, serial: "HWTC0001" },
  { port: "2", downOctets: 400_000_000n, upOctets: null, bits: 32, ...rest },
];
const head = { device: "dslam-1", startedMs: timeMs, durationMs: 20, intervalMs: 300_000 };
outbound.add({ ...head, outcome: "complete", error: null, maxSpeedBps: null, readings, lineHealth: [health(3, 7)] });
outbound.add(accounting("stop", 900, 5600n));
await outbound.stop();

mkdirSync(target);
writeFileSync(join(target, "linemeter.yaml"), SETTINGS);
writeFileSync(join(target, "closed.csv"), linemeter("bill --period 2026-03 --format csv"));
writeFileSync(join(target, "open.csv"), linemeter("bill --period 2026-04 --format csv"));
writeFileSync(join(target, "readings.csv"), linemeter("explain wide --period 2026-03 --readings"));
writeFileSync(join(target, "ledger.sqlite.gz"), gzipSync(readFileSync(join(folder, "data/ledger.sqlite"))));
cpSync(join(folder, "data/spool"), join(target, "spool"), {
  recursive: true,
  filter: (path) => !path.endsWith("lock"),
});
rmSync(folder, { recursive: true });
