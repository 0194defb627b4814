// Kills every process at seeded random moments, and then compares each total with the truth. See docs/benchmarks.md.

import { EventEmitter, once } from "node:events";
import { mkdirSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { inspect } from "node:util";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { readDelivery } from "../../agent/protocol.ts";
import { portName } from "../../cli/demo/simulator/device.ts";
import { allAgents } from "../../collector/ledger/agents.ts";
import { raisedAlarms } from "../../collector/ledger/alarms.ts";
import { findPort } from "../../collector/ledger/ports.ts";
import { portReadings } from "../../collector/ledger/readings.ts";
import { openSite } from "../../collector/site/site.ts";
import { circuitName, simulatedBng } from "../support/bng.ts";
import { newToken, pollsIn } from "../support/delivery.ts";
import { influxd } from "../support/influxd.ts";
import { eventually, freePort, linemeter, missing, serve } from "../support/processes.ts";
import { SECRET } from "../support/radius.ts";
import { testSite } from "../support/site.ts";
import { trafficOn } from "../support/traffic.ts";

const KILLS = Number(process.env.LINEMETER_KILLS ?? 24);
const SEED = Number(process.env.LINEMETER_SEED ?? 1);
const [PORTS, CIRCUITS] = [24, 8];
const POLLED = ["east-only", "both", "west-only"];
const SOURCES = ["by-udp", "by-files"];
/** influxd starts far sooner than the others, so it is drawn twice as often. */
const VICTIMS = ["east", "west", "collector", "influxd", "influxd"];
const COMMANDS = ["backup", "swap", "import", "remeter"];
const KILLS_IN_A_ROUND = 200;
const STEPS_AT_ONCE = 20;
const STARTED = /the agent is polling|the collector is listening/;
const SETTLING_MS = 120_000 + KILLS * 200;

const range = (length) => Array.from({ length }, (_, at) => at);
const readingKey = (device, { port, timeMs, downOctets }) => `${device} ${port} ${timeMs} ${downOctets}`;

/** Stands between the agents and the collector, and notes every reading that the collector acknowledges. */
async function witness(collectorUrl) {
  const seen = { url: "", readings: new Set(), events: new EventEmitter().setMaxListeners(0) };
  const server = createServer(async (request, response) => {
    try {
      const body = await buffer(request);
      const { authorization, "content-type": type } = request.headers;
      const headers = { authorization, "content-type": type };
      const answering = fetch(collectorUrl + request.url, { method: "POST", headers, body });
      seen.events.emit("delivery");
      const answer = await answering;
      for (const { device, readings } of answer.ok ? readDelivery(body).batches.flatMap(pollsIn) : [])
        for (const reading of readings) seen.readings.add(readingKey(device, reading));
      const text = await answer.text();
      response.writeHead(answer.status).end(text);
    } catch {
      response.destroy();
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  seen.url = `http://127.0.0.1:${server.address().port}`;
  return seen;
}

/** The first steps take each victim and each command in turn, so that even a short run has them all. */
function plan() {
  const sometimes = (arbitrary, oneIn) =>
    fc.oneof({ arbitrary, weight: 1 }, { arbitrary: fc.constant(null), weight: oneIn - 1 });
  const step = fc.record({
    victim: fc.constantFrom(...VICTIMS),
    whileStarting: sometimes(fc.constant(true), 6),
    afterMs: fc.integer({ min: 0, max: 1500 }),
    intoDeliveryMs: sometimes(fc.integer({ min: 0, max: 25 }), 2),
    command: sometimes(fc.constantFrom(...COMMANDS), 10),
    /** When to kill the command, as a share of the time that the last one took. */
    commandKilledAt: sometimes(
      fc.integer({ min: 50, max: 100 }).map((percent) => percent / 100),
      3,
    ),
    /** Used when the victim is the collector: how many backups to go back, and whether the disk is lost too. */
    restore: sometimes(fc.record({ back: fc.integer({ min: 1, max: 3 }), diskLost: fc.boolean() }), 8),
    /** Used when the victim is influxd. */
    dropsDatabase: sometimes(fc.constant(true), 20),
    choice: fc.nat(),
  });
  return fc.sample(step, { seed: SEED, numRuns: KILLS, unbiased: true }).map((drawn, at) => ({
    ...drawn,
    number: at,
    ...(at < COMMANDS.length && { command: COMMANDS[at], commandKilledAt: null }),
    ...(at < VICTIMS.length && { victim: VICTIMS[at] }),
    ...(at === COMMANDS.length && { victim: "collector", restore: { back: 1, diskLost: true } }),
  }));
}

function linesFile(ports, startOf = () => "2020-01-01") {
  const row = (it) => `${it.line},acme,${it.device},${it.port},1 Gbps,100 Mbps,${startOf(it)}\n`;
  return `line,isp,device,port,down,up,start\n${ports.map(row).join("")}`;
}

async function expectTruth(ledger, influx, truth, stoppedMs, acknowledged) {
  const listed = (rows) =>
    rows.map(({ line, device, port, down, up }) => `${line} ${device} ${port} ${down} ${up}`).sort();
  await eventually(() => {
    for (const agent of allAgents(ledger)) expect(agent.deliveredThroughMs).toBeGreaterThan(stoppedMs);
    const query = `SELECT s.line, v.name AS device, p.name AS port, sum(down) AS down, sum(up) AS up FROM usage u
      JOIN ports p ON p.id = u.port JOIN devices v ON v.id = p.device
      LEFT JOIN line_spans s ON s.device = v.name AND s.port = p.name GROUP BY p.id`;
    expect(listed(ledger.exact(query).all())).toEqual(listed(truth));
  }, SETTLING_MS);
  await eventually(async () => {
    await sleep(1000);
    const query = "SELECT sum(down_bytes) AS down, sum(up_bytes) AS up FROM port GROUP BY line, device, port";
    expect(listed(await influx.query(query))).toEqual(listed(truth));
  }, SETTLING_MS);

  // On the device that both agents poll, a reading of the same millisecond as the other's is rightly skipped.
  const lost = new Set([...acknowledged].filter((key) => !key.startsWith("both ")));
  expect(lost.size).toBeGreaterThan(4 * PORTS);
  for (const it of truth.filter(({ device }) => POLLED.includes(device))) {
    for (const reading of portReadings(ledger, findPort(ledger, it), 0, Date.now() + 1000))
      lost.delete(readingKey(it.device, { ...reading, port: it.port }));
  }
  expect([...lost].slice(0, 20)).toEqual([]);
  expect(ledger.db.pragma("integrity_check", { simple: true })).toBe("ok");
  expect(raisedAlarms(ledger, Date.now())).toEqual([]);
}

test.skipIf(missing("influxd"))(
  `after ${KILLS} kills from seed ${SEED}, ledger and InfluxDB hold the true bytes and all that was acknowledged`,
  { timeout: 600_000 + KILLS * 10_000 },
  async () => {
    const traffic = await trafficOn(POLLED, PORTS);
    const influx = await (await influxd()).start();
    const [listen, udpPort] = [`127.0.0.1:${await freePort()}`, await freePort("udp")];
    const site = testSite({ collector: { listen }, influx: { url: influx.url } });
    const acknowledged = await witness(`http://${listen}`);
    mkdirSync(site.path("accounting"));
    const radius = [
      { id: SOURCES[0], listen: `127.0.0.1:${udpPort}`, secret: SECRET, clients: "127.0.0.1" },
      { id: SOURCES[1], detail: "accounting" },
    ];
    for (const [at, id] of ["east", "west"].entries()) {
      const agent = { id, collector: acknowledged.url, token: newToken(site, id), listen: "off" };
      const devices = traffic.devices.slice(at, at + 2);
      site.write(`${id}.yaml`, { data_dir: id, poll: { every: "1s" }, agent, devices, radius: [radius[at]] });
    }
    const ports = [
      ...POLLED.flatMap((device) => range(PORTS).map((at) => ({ device, at, port: portName("dslam", at) }))),
      ...SOURCES.flatMap((device) => range(CIRCUITS).map((at) => ({ device, at, port: circuitName(at) }))),
    ].map((it) => ({ ...it, line: `${it.device}-${it.at}` }));
    const run = (...words) => linemeter(site.folder, ...words);
    const importTrueLines = () => run("import", "lines", site.write("lines.csv", linesFile(ports)));
    await importTrueLines();
    const backups = [site.path("backup-first.sqlite")];
    await run("backup", backups[0]);

    const launch = (name) => serve(site.folder, name === "collector" ? [name] : ["--config", `${name}.yaml`, "agent"]);
    const running = Object.fromEntries(["collector", "east", "west"].map((name) => [name, launch(name)]));
    await traffic.start(site);
    traffic.stop();
    site.ledger.close();
    const bng = simulatedBng({ udpPort, detailFile: site.path("accounting/detail"), circuits: CIRCUITS });

    const done = {};
    const count = (what) => (done[what] = (done[what] ?? 0) + 1);
    const queues = {};
    const inTurn = (queue, work) => (queues[queue] = (queues[queue] ?? Promise.resolve()).then(work));
    let commandMs = 1000;

    /** Whatever a command makes wrong is put right after the last kill. */
    async function runCommand({ command: name, commandKilledAt, choice, number }) {
      const device = [...POLLED, ...SOURCES][choice % (POLLED.length + SOURCES.length)];
      // Metering again could hide a wrong total, so most ports are left alone.
      const digit = String(1 + (choice % 4));
      const remeter = ["remeter", device, "--port", `*${digit}`, "--from", "2020-01-01", "--reason", "Soak"];
      const unsold = (it) => (it.device === device && it.port.endsWith(digit) ? "2099-01-01" : "2020-01-01");
      const words = {
        backup: () => ["backup", `backup-${number}.sqlite`],
        remeter: () => remeter,
        swap: () => [...remeter, "--swap"],
        import: () => ["import", "lines", site.write("wrong.csv", linesFile(ports, unsold))],
      }[name]();
      if (name === "swap") await withdrawFacts();
      const [child, beganMs] = [serve(site.folder, words), performance.now()];
      if (commandKilledAt) setTimeout(child.stop, commandKilledAt * commandMs);
      const code = await child.exited;
      // A ledger that has just been restored may not know the device yet.
      if (code === 1 && /no device named|no port/.test(child.stderr)) return;
      count(code === null ? "commands killed" : name);
      if (code === null) return;
      expect.soft(code, child.stderr).toBe(0);
      commandMs = performance.now() - beganMs;
      if (name === "backup") backups.push(site.path(words[1]));
    }

    async function withdrawFacts() {
      for (const { id } of JSON.parse(await run("remeter", "list", "--format", "json")))
        await run("remeter", "withdraw", String(id), "--reason", "Soak");
    }

    async function restoreBackup({ back, diskLost }) {
      if (diskLost) rmSync(site.path("data"), { recursive: true });
      await run("restore", backups.at(-back) ?? backups[0]);
      count(diskLost ? "restore to a new disk" : "restore");
    }

    async function killAndStart({ victim, whileStarting, afterMs, intoDeliveryMs, restore, dropsDatabase }) {
      const killed = victim === "influxd" ? influx.process : running[victim];
      if (victim !== "influxd" && !whileStarting) await eventually(() => expect(killed.stderr).toMatch(STARTED));
      if (victim === "influxd" && dropsDatabase) {
        await influx.query("DROP DATABASE linemeter");
        count("database dropped");
      }
      await sleep(afterMs);
      if (intoDeliveryMs !== null) {
        await Promise.race([once(acknowledged.events, "delivery"), sleep(1000)]);
        await sleep(intoDeliveryMs);
      }
      // No exit code: it was alive until now, whatever the last crash left behind.
      expect(await killed.stop("SIGKILL"), killed.stderr).toBeNull();
      count(`${victim} killed`);
      if (victim === "collector" && restore) await inTurn("commands", () => restoreBackup(restore));
      if (victim === "influxd") await influx.start();
      else running[victim] = launch(victim);
    }

    /** Stops the traffic, undoes the wrong facts and lines, and waits for every total to equal the truth. */
    async function compare() {
      traffic.stop();
      const { totals, records } = await bng.stop();
      const stoppedMs = Date.now();
      await withdrawFacts();
      await importTrueLines();
      const truth = ports.map((it) => ({
        ...it,
        ...(SOURCES.includes(it.device) ? totals[it.at] : traffic.bytesOf(it.at)),
      }));
      const { ledger } = openSite(site.settings);
      await expectTruth(ledger, influx, truth, stoppedMs, acknowledged.readings).finally(() => ledger.close());
      const bytes = truth.reduce((sum, { down, up }) => sum + down + up, 0n);
      const exact = { ...done, readings: acknowledged.readings.size, records, bytes };
      if (process.env.LINEMETER_KILLS) process.stderr.write(`Exact after ${inspect(exact)}\n`);
    }

    const steps = plan();
    for (let first = 0; first < KILLS; first += KILLS_IN_A_ROUND) {
      traffic.resume();
      bng.start();
      // Starting a process takes longest, so the next few steps go on meanwhile, unless they have the same victim.
      const begun = [];
      for (const step of steps.slice(first, first + KILLS_IN_A_ROUND)) {
        const work = [inTurn(step.victim, () => killAndStart(step))];
        if (step.command) work.push(inTurn("commands", () => runCommand(step)));
        begun.push(Promise.all(work));
        await begun.at(-STEPS_AT_ONCE);
      }
      await Promise.all(begun);
      await compare();
    }
  },
);
