// The agent's own /healthz, /readyz and /metrics, which work while the collector is away.
import { once } from "node:events";
import { createServer } from "node:http";
import type { Component } from "../config/common.ts";
import { Failure, messageOf } from "../config/failure.ts";
import { type Endpoint, formatEndpoint } from "../config/fields.ts";
import type { Log } from "../config/log.ts";
import { inSeconds, METRICS_TYPE, type Metric, metricsOver, renderMetrics } from "../config/metrics.ts";
import type { LinkState } from "./delivery/courier.ts";
import type { Poll, SpoolState } from "./protocol.ts";

const USUAL_ADDRESS = { host: "127.0.0.1", port: 8471 };
const TEXT = "text/plain; charset=utf-8";

export interface DeviceTally {
  device: string;
  latest: Omit<Poll, "readings">;
  ports: number;
  polls: number;
  failures: number;
}

export interface AgentHealth {
  devices: DeviceTally[];
  spool: SpoolState;
  link: LinkState;
}

export function tallyPoll(tallies: Map<string, DeviceTally>, { readings, ...latest }: Poll): void {
  const { ports = 0, polls = 0, failures = 0 } = tallies.get(latest.device) ?? {};
  const failed = latest.outcome === "failed";
  tallies.set(latest.device, {
    device: latest.device,
    latest,
    ports: failed ? ports : readings.length,
    polls: polls + 1,
    failures: failures + Number(failed),
  });
}

function agentMetrics({ devices, spool, link }: AgentHealth, nowMs: number): Metric[] {
  const device = metricsOver(devices, ({ device }) => ({ device }));
  const own = metricsOver([spool]);
  return [
    device("device_up", "Whether the latest poll was answered.", ({ latest }) => latest.outcome !== "failed"),
    device("device_ports", "Ports in the latest answered poll.", ({ ports }) => ports),
    device("device_poll_duration_seconds", "How long the latest poll took.", (it) => inSeconds(it.latest.durationMs)),
    device("device_last_poll_timestamp_seconds", "When the latest poll began.", (it) => inSeconds(it.latest.startedMs)),
    device("device_polls_total", "Polls made.", ({ polls }) => polls),
    device("device_poll_failures_total", "Polls that failed.", ({ failures }) => failures),
    own("spool_batches", "Batches waiting in the spool.", () => spool.batches),
    own("spool_readings", "Readings waiting in the spool.", () => spool.readings),
    own("spool_bytes", "The spool's size on disk.", () => spool.bytes),
    own("spool_limit_bytes", "The size at which the spool is thinned.", () => spool.limitBytes),
    own("spool_age_seconds", "The age of the oldest reading held.", () => inSeconds(nowMs - (spool.oldestMs ?? nowMs))),
    own("spool_set_aside_batches", "Batches that were torn or refused.", () => spool.setAside),
    own("spool_thinned_readings_total", "Readings thinned out of a full spool.", () => spool.thinned),
    own("spool_writable", "Whether the disk takes batches.", () => spool.fault === null),
    own("delivery_up", "Whether the latest request to the collector succeeded.", () => link.fault === null),
    own("delivery_last_timestamp_seconds", "When a request last succeeded.", () => inSeconds(link.deliveredMs)),
    own("delivery_failures_total", "Requests to the collector that failed.", () => link.failures),
  ];
}

function whyNotReady({ spool, link }: AgentHealth): string | null {
  if (spool.fault !== null) return `the spool cannot be written: ${spool.fault}`;
  return link.fault ?? (link.deliveredMs === null ? "the collector has not answered yet" : null);
}

async function answer(path: string, health: () => AgentHealth): Promise<[status: number, type: string, body: string]> {
  if (path === "/healthz") return [200, TEXT, "ok\n"];
  if (path === "/metrics") return [200, METRICS_TYPE, await renderMetrics(agentMetrics(health(), Date.now()))];
  if (path !== "/readyz") return [404, TEXT, "An agent serves /healthz, /readyz and /metrics.\n"];
  const reason = whyNotReady(health());
  return reason === null ? [200, TEXT, "ready\n"] : [503, TEXT, `not ready: ${reason}\n`];
}

/** With no address given, the usual one is tried, and the agent does without if another agent has it. */
export function createHealthServer(listen: Endpoint | undefined, health: () => AgentHealth, log: Log): Component {
  const server = createServer({ requestTimeout: 10_000, headersTimeout: 10_000 }, async (request, response) => {
    const [status, type, body] = await answer(request.url?.split("?")[0] ?? "", health).catch(
      (error): [number, string, string] => [500, TEXT, `${messageOf(error)}\n`],
    );
    response.writeHead(status, { "content-type": type, "x-content-type-options": "nosniff" }).end(body);
  });
  server.maxConnections = 64;
  return {
    async start() {
      const address = listen ?? USUAL_ADDRESS;
      try {
        await once(server.listen(address.port, address.host), "listening");
      } catch (error) {
        const remedy = "Set agent.listen to a free address of this machine, or to off";
        const err = new Failure({ place: formatEndpoint(address), cause: messageOf(error), remedy });
        if (listen) throw err;
        log.warn({ err }, "this agent serves no health checks or metrics");
      }
    },
    async stop() {
      const closed = new Promise((done) => server.close(done));
      server.closeAllConnections();
      await closed;
    },
  };
}
