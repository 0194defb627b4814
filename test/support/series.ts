import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { onTestFinished } from "vitest";
import { ingestPolls } from "../../collector/readings/ingest.ts";
import { feedSeries } from "../../collector/readings/series/feed.ts";
import { checkForLoss } from "../../collector/readings/series/losses.ts";
import { healthOf } from "../../collector/server/health/health.ts";
import { createLog } from "../../common/log.ts";
import { poll, reading } from "./site.ts";

export const START = Date.parse("2026-03-10T12:00:00Z");
export const NOW = Date.parse("2026-04-20T00:00:00Z");
export const MARCH = { first: "2026-03-01", last: "2026-03-31" };
export const log = createLog("silent");

/** Ingests polls numbered `from` up to `to`. In each, every port gains 1,000 bytes down and 10 up. */
export function traffic(site, ports, from, to, { startMs = START, everyMs = 300_000, nowMs = NOW, ...more } = {}) {
  const state = { status: "up", downSyncBps: 24_000_000, upSyncBps: 1_000_000 };
  const polls = Array.from({ length: to - from }, (_, at) => from + at).map((n) =>
    poll(
      ports.map((port) => reading(port, startMs + n * everyMs, 5 + n * 1000, 5 + n * 10, state)),
      { intervalMs: everyMs, ...more },
    ),
  );
  site.ledger.write(() => {
    for (const each of polls) ingestPolls(site, [each], nowMs);
  });
}

export async function drain(site) {
  while (await feedSeries(site, site.settings.influx, log));
}

/** What the collector does by itself within some seconds. */
export async function follow(site, nowMs = Date.now()) {
  await checkForLoss(site, site.settings.influx, log, nowMs);
  await drain(site);
  await checkForLoss(site, site.settings.influx, log, nowMs);
}

export const influxConcerns = (site, nowMs = NOW) =>
  healthOf(site, nowMs).concerns.filter(({ subject }) => subject === "influx");

/** A stand-in for a server. `answer` is given each request's path and body, and returns a status and a body. */
export async function mockServer(answer) {
  const server = createServer(async (request, response) => {
    const [status, body] = answer(request.url.split("?")[0], await text(request));
    response.writeHead(status).end(typeof body === "object" ? JSON.stringify(body) : body);
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}
