// The image's health check: asks /healthz wherever the settings make this role listen.
// Not /readyz, since a restart cures neither a full disk nor an absent collector.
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
const USUAL = { collector: { host: "127.0.0.1", port: 8470 }, agent: { host: "127.0.0.1", port: 8471 } };

const urlOf = ({ host, port }, tls) =>
  `${tls ? "https" : "http"}://${formatEndpoint({ host: LOOPBACK_FOR[host] ?? host, port })}/healthz`;

function urlsFrom(file) {
  const sections = { ...intakeSections, agent: z.object({ listen: remoteSections.agent.shape.listen }).optional() };
  try {
    const { collector, agent } = readYaml(file, z.object(sections), { variables: process.env });
    const urls = isForCollector(file) ? [urlOf(collector.listen, collector.tls)] : [];
    return agent && agent.listen !== null ? [...urls, urlOf(agent.listen ?? USUAL.agent)] : urls;
  } catch {
    // The demo has no such file, and a service runs on while its file is being edited.
    return [urlOf(USUAL.collector), urlOf(USUAL.collector, true), urlOf(USUAL.agent)];
  }
}

function ask(url) {
  return new Promise((answered, failed) => {
    // The certificate names the public host, not loopback, and nothing secret is sent.
    const options = { agent: false, rejectUnauthorized: false, signal: AbortSignal.timeout(TIMEOUT_MS) };
    const fail = (cause) => failed(new Error(`${url}: ${cause}`));
    (url.startsWith("https") ? https : http)
      .get(url, options, (reply) => (reply.resume().statusCode === 200 ? answered(url) : fail(reply.statusCode)))
      .on("error", (error) => fail(error.message));
  });
}

const urls = urlsFrom(process.env.LINEMETER_CONFIG || "linemeter.yaml");
try {
  console.log(urls.length === 0 ? "agent.listen is off: nothing to ask" : `${await Promise.any(urls.map(ask))}: ok`);
} catch ({ errors }) {
  for (const { message } of errors) console.log(message);
  process.exitCode = 1;
}
