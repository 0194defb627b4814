import { pino } from "pino";
import { onTestFinished } from "vitest";
import { createClient } from "../../agent/delivery/client.ts";
import { openOutbound } from "../../agent/delivery/outbound.ts";
import { spoolPaths } from "../../agent/delivery/spool-files.ts";
import { openBatch, packPoll, sealBatch, unpackPoll } from "../../agent/protocol.ts";
import { createToken } from "../../collector/server/access/tokens.ts";
import { createCollector } from "../../collector/service.ts";
import { Secret } from "../../common/secret.ts";
import { scratch } from "./scratch.ts";
import { poll, reading, testSite } from "./site.ts";

/** A log that keeps its lines as objects in `lines`. */
export function memoryLog() {
  const lines = [];
  const serializers = { err: (error) => error.message };
  return Object.assign(pino({ serializers }, { write: (line) => lines.push(JSON.parse(line)) }), { lines });
}

export const batchOf = (...polls) => sealBatch(polls.map(packPoll));

export const pollsIn = (batch) => openBatch(batch).map(unpackPoll);

export function report(more = {}, spool = {}) {
  const empty = { batches: 0, readings: 0, bytes: 0, limitBytes: 1e9, oldestMs: null, setAside: 0, thinned: 0 };
  const state = { ...empty, fault: null, ...spool };
  return { agent: "east", version: "1.0.0", clockMs: Date.now(), spool: state, clockStepsMs: [], ...more };
}

/** Poll number `turn` of a device whose every port carries 1,000 bytes down and 100 up each second. */
export function steadyPoll(turn, { device = "dslam-1", ports = 1, fromMs }) {
  const timeMs = fromMs + turn * 1000;
  const readings = Array.from({ length: ports }, (_, at) =>
    reading(`dsl ${at + 1}`, timeMs, 7_919_000 * (at + 1) + turn * 1000, 1 + turn * 100),
  );
  return poll(readings, { device, intervalMs: 1000 });
}

/** All the bytes in the ledger, whatever their port and day. */
export function meteredBytes(site) {
  return site.ledger.exact("SELECT coalesce(sum(down), 0) AS down, coalesce(sum(up), 0) AS up FROM usage").get();
}

export function newToken(site, name = "east", more = {}) {
  const grant = { name, role: "agent", isp: null, devices: null, ...more };
  return createToken(site, { actor: "test", nowMs: Date.now() }, grant).secret.reveal();
}

/** A collector in this process, on a free port. `site` is a second connection to its ledger. */
export async function testCollector(settings = {}, files = {}) {
  const site = testSite({ ...settings, collector: { listen: "127.0.0.1:0", ...settings.collector } }, files);
  const log = memoryLog();
  const collector = createCollector(site.settings, log);
  await collector.start();
  onTestFinished(() => collector.stop());
  return { site, log, collector, url: collector.url() };
}

export function testClient(url, token, more = {}) {
  const agent = { id: "east", collector: url, token: new Secret(token), ...more };
  const client = createClient({ file: "agent.yaml", agent });
  onTestFinished(() => client.close());
  return client;
}

/** A spool and its sender. Pass the same `home` again for a restart. */
export async function testOutbound(
  deliver,
  { home = scratch(), limit = 1e9, keep = 86_400_000, keep_in = undefined, agent = "east", devices = ["dslam-1"] } = {},
) {
  const settings = { file: home.path("agent.yaml"), data_dir: "data", spool: { limit, keep, keep_in } };
  const log = memoryLog();
  const outbound = await openOutbound(settings, { agent, devices, deliver }, log);
  let stopped: Promise<void> | undefined;
  const stop = () => (stopped ??= outbound.stop());
  onTestFinished(stop);
  /** Spools each poll as a batch of its own. */
  const spool = async (...polls) => {
    for (const each of polls) {
      outbound.add(each);
      await outbound.flush();
    }
  };
  return { ...outbound, stop, spool, home, log, paths: spoolPaths(settings) };
}
