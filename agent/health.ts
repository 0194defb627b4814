// The agent's own /healthz, /readyz and /metrics, which work even when the collector is unreachable.
import { once } from "node:events";
import { createServer } from "node:http";
import type { Component } from "../common/components.ts";
import { Failure, messageOf } from "../common/failure.ts";
import type { Log } from "../common/log.ts";
import { inSeconds, METRICS_TYPE, type Metric, metricsOver, renderMetrics } from "../common/metrics.ts";
import { type Endpoint, formatEndpoint } from "../config/fields.ts";
import type { LinkState } from "./delivery/sender.ts";
import {
  countPorts,
  type Poll,
  type PollFigures,
  type PortCount,
  pollMetrics,
  type SpoolState,
  spoolMetrics,
} from "./protocol.ts";

const DEFAULT_ADDRESS = { host: "127.0.0.1", port: 8471 };
const TEXT = "text/plain; charset=utf-8";

export interface AgentHealth {
  name: string;
  polls: PollFigures[];
  spool: SpoolState;
  link: LinkState;
}

export type PollTally = PollFigures & PortCount;

export function tallyPoll(agent: string, before: PollTally | undefined, poll: Poll): PollTally {
  const { device, outcome, startedMs, durationMs } = poll;
  const counts = { polls: (before?.polls ?? 0) + 1, failures: (before?.failures ?? 0) + Number(outcome === "failed") };
  return { agent, device, outcome, polledMs: startedMs, durationMs, ...counts, ...countPorts(before, poll) };
}

function agentMetrics(health: AgentHealth, nowMs: number): Metric[] {
  const link = metricsOver([health.link], () => ({ agent: health.name }));
  return [
    ...pollMetrics(health.polls),
    ...spoolMetrics([health], nowMs),
    link("delivery_up", "Whether the latest request to the collector succeeded.", (it) => it.fault === null),
    link("delivery_last_timestamp_seconds", "When a request last succeeded.", (it) => inSeconds(it.deliveredMs)),
    link("delivery_failures_total", "Requests to the collector that failed.", (it) => it.failures),
  ];
}

function whyNotReady({ spool, link }: AgentHealth): string | null {
  if (spool.fault !== null) return `the spool cannot be written: ${spool.fault}`;
  return link.fault ?? (link.deliveredMs === null ? "the collector has not answered yet" : null);
}

async function answer(
  path: string,
  health: AgentHealth | undefined,
): Promise<[status: number, type: string, body: string]> {
  if (!health) return [503, TEXT, "not running\n"];
  if (path === "/healthz") return [200, TEXT, "ok\n"];
  if (path === "/metrics") return [200, METRICS_TYPE, await renderMetrics(agentMetrics(health, Date.now()))];
  if (path !== "/readyz") return [404, TEXT, "An agent serves /healthz, /readyz and /metrics.\n"];
  const reason = whyNotReady(health);
  return reason === null ? [200, TEXT, "ready\n"] : [503, TEXT, `not ready: ${reason}\n`];
}

/** If no address is configured, tries the default, and only logs a warning if that is taken (as by another agent). */
export function createHealthServer(
  listen: Endpoint | undefined,
  health: () => AgentHealth | undefined,
  log: Log,
): Component {
  const server = createServer({ requestTimeout: 10_000, headersTimeout: 10_000 }, async (request, response) => {
    const [status, type, body] = await answer(request.url?.split("?")[0] ?? "", health()).catch(
      (error): [number, string, string] => [500, TEXT, `${messageOf(error)}\n`],
    );
    response.writeHead(status, { "content-type": type, "x-content-type-options": "nosniff" }).end(body);
  });
  server.maxConnections = 64;
  return {
    async start() {
      const address = listen ?? DEFAULT_ADDRESS;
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
