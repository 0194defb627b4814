// The image's health check: requests /healthz at the listen addresses in the settings.
// It does not use /readyz, because a restart would not fix a full disk or an unreachable collector.
import http from "node:http";
import https from "node:https";
import { z } from "zod";
import { remoteSections } from "../../dist/agent/delivery/settings.js";
import { isForCollector } from "../../dist/cli/roles.js";
import { intakeSections } from "../../dist/collector/site/sections/intake.js";
import { formatEndpoint } from "../../dist/config/fields.js";
import { readYaml } from "../../dist/config/yaml.js";

const TIMEOUT_MS = 5000;
const LOOPBACK_FOR = { "0.0.0.0": "127.0.0.1", "::": "::1" };
const DEFAULT_LISTEN = { collector: { host: "127.0.0.1", port: 8470 }, agent: { host: "127.0.0.1", port: 8471 } };

const urlOf = ({ host, port }, tls) =>
  `${tls ? "https" : "http"}://${formatEndpoint({ host: LOOPBACK_FOR[host] ?? host, port })}/healthz`;

function urlsFrom(file) {
  const sections = { ...intakeSections, agent: z.object({ listen: remoteSections.agent.shape.listen }).optional() };
  try {
    const { collector, agent } = readYaml(file, z.object(sections), { variables: process.env });
    const urls = isForCollector(file) ? [urlOf(collector.listen, collector.tls)] : [];
    return agent && agent.listen !== null ? [...urls, urlOf(agent.listen ?? DEFAULT_LISTEN.agent)] : urls;
  } catch {
    // Try the default addresses. The demo has no settings file, and a running service's file may be mid-edit.
    return [urlOf(DEFAULT_LISTEN.collector), urlOf(DEFAULT_LISTEN.collector, true), urlOf(DEFAULT_LISTEN.agent)];
  }
}

function probe(url) {
  return new Promise((resolve, reject) => {
    // Skip certificate validation: the certificate is for the public host name, and this request carries no secret.
    const options = { agent: false, rejectUnauthorized: false, signal: AbortSignal.timeout(TIMEOUT_MS) };
    const fail = (cause) => reject(new Error(`${url}: ${cause}`));
    (url.startsWith("https") ? https : http)
      .get(url, options, (reply) => (reply.resume().statusCode === 200 ? resolve(url) : fail(reply.statusCode)))
      .on("error", (error) => fail(error.message));
  });
}

const urls = urlsFrom(process.env.LINEMETER_CONFIG || "linemeter.yaml");
try {
  console.log(urls.length === 0 ? "agent.listen is off: nothing to ask" : `${await Promise.any(urls.map(probe))}: ok`);
} catch ({ errors }) {
  for (const { message } of errors) console.log(message);
  process.exitCode = 1;
}
