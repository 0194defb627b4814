import { once } from "node:events";
import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { readDelivery } from "../../agent/protocol.ts";
import { portName } from "../../cli/demo/simulator/device.ts";
import { allAgents } from "../../collector/ledger/agents.ts";
import { raisedAlarms } from "../../collector/ledger/alarms.ts";
import { findPort } from "../../collector/ledger/ports.ts";
import { portReadings } from "../../collector/ledger/readings.ts";
import { meteredBytes, newToken, pollsIn } from "../support/delivery.ts";
import { influxd } from "../support/influxd.ts";
import { eventually, freePort, missing, serve } from "../support/processes.ts";
import { testSite } from "../support/site.ts";
import { trafficOn } from "../support/traffic.ts";

const KILLS = Number(process.env.LINEMETER_KILLS ?? 8);
const SEED = Number(process.env.LINEMETER_SEED ?? 1);
const PORTS = 48;
const VICTIMS = ["east", "west", "collector", "influxd"];

/** Stands between the agents and the collector, and keeps every poll that the collector acknowledges. */
async function witness(collectorUrl) {
  const seen = { url: "", polls: [], onDelivery: () => {} };
  const server = createServer(async (request, response) => {
    try {
      const body = await buffer(request);
      const { authorization, "content-type": type } = request.headers;
      const headers = { authorization, "content-type": type };
      const answering = fetch(collectorUrl + request.url, { method: "POST", headers, body });
      seen.onDelivery();
      const answer = await answering;
      if (answer.ok) seen.polls.push(...readDelivery(body).batches.flatMap(pollsIn));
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

/** Each victim in turn at first, so that even a short run kills them all. Half the blows are aimed at a delivery. */
function blows() {
  const blow = fc.record({
    victim: fc.constantFrom(...VICTIMS),
    afterMs: fc.integer({ min: 0, max: 2500 }),
    intoDeliveryMs: fc.option(fc.integer({ min: 0, max: 25 }), { freq: 2 }),
  });
  const drawn = fc.sample(blow, { seed: SEED, numRuns: KILLS, unbiased: true });
  return drawn.map((each, at) => ({ ...each, victim: VICTIMS[at] ?? each.victim }));
}

test.skipIf(missing("influxd"))(
  `after ${KILLS} kills from seed ${SEED}, ledger and InfluxDB hold the true bytes and all that was acknowledged`,
  { timeout: 240_000 + KILLS * 10_000 },
  async () => {
    const traffic = await trafficOn(["east-only", "both", "west-only"], PORTS);
    const influx = await (await influxd()).start();
    await influx.query("CREATE DATABASE linemeter");
    const listen = `127.0.0.1:${await freePort()}`;
    const site = testSite({ collector: { listen }, influx: { url: influx.url } });
    const acknowledged = await witness(`http://${listen}`);
    for (const [at, id] of ["east", "west"].entries()) {
      const agent = { id, collector: acknowledged.url, token: newToken(site, id), listen: "off" };
      const devices = traffic.devices.slice(at, at + 2);
      site.write(`${id}.yaml`, { data_dir: id, poll: { every: "1s" }, agent, devices });
    }
    const launch = (name) => serve(site.folder, name === "collector" ? [name] : ["--config", `${name}.yaml`, "agent"]);
    const running = Object.fromEntries(["collector", "east", "west"].map((name) => [name, launch(name)]));

    await traffic.start(site);
    for (const { victim, afterMs, intoDeliveryMs } of blows()) {
      await sleep(afterMs);
      if (intoDeliveryMs !== null) {
        await Promise.race([new Promise((begun) => (acknowledged.onDelivery = begun)), sleep(2000)]);
        await sleep(intoDeliveryMs);
      }
      if (victim === "influxd") await influx.kill().then(influx.start);
      else {
        // No exit code: it was alive until now, whatever the last crash left behind.
        expect(await running[victim].stop("SIGKILL"), running[victim].stderr).toBeNull();
        running[victim] = launch(victim);
      }
    }
    const truth = traffic.stop();
    const stoppedMs = Date.now();

    await eventually(() => {
      for (const agent of allAgents(site.ledger)) expect(agent.deliveredThroughMs).toBeGreaterThan(stoppedMs);
      expect(meteredBytes(site)).toEqual(truth);
    }, 120_000);
    const ports = traffic.devices.flatMap(({ id: device }) =>
      Array.from({ length: PORTS }, (_, at) => ({ device, port: portName("dslam", at), ...traffic.bytesOf(at) })),
    );
    await eventually(async () => {
      const rows = await influx.query(
        "SELECT sum(down_bytes) AS d, sum(up_bytes) AS u FROM port GROUP BY device, port",
      );
      const sums = rows.map(({ device, port, d, u }) => `${device} ${port} ${d} ${u}`);
      expect(sums.sort()).toEqual(ports.map(({ device, port, down, up }) => `${device} ${port} ${down} ${up}`).sort());
    }, 120_000);

    // On the device that both agents poll, a reading no later than the other's is rightly skipped.
    const owed = acknowledged.polls
      .filter((poll) => poll.device !== "both")
      .flatMap(({ device, readings }) => readings.map((it) => `${device} ${it.port} ${it.timeMs} ${it.downOctets}`));
    const kept = new Set(
      ports.flatMap(({ device, port }) =>
        [...portReadings(site.ledger, findPort(site.ledger, { device, port }), 0, Date.now() + 1000)].map(
          (it) => `${device} ${port} ${it.timeMs} ${it.downOctets}`,
        ),
      ),
    );
    expect(owed.length).toBeGreaterThan(4 * PORTS);
    expect(owed.filter((reading) => !kept.has(reading))).toEqual([]);
    expect(site.ledger.db.pragma("integrity_check", { simple: true })).toBe("ok");
    expect(raisedAlarms(site.ledger, Date.now())).toEqual([]);
    if (process.env.LINEMETER_KILLS) console.info(`${owed.length} acknowledged readings, ${truth.down} bytes down`);
  },
);
