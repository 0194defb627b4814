import { randomUUID } from "node:crypto";
import { onTestFinished, vi } from "vitest";
import { ingestHistory } from "../../collector/readings/ingest.ts";
import { signInLink } from "../../collector/server/access/links.ts";
import { addUser } from "../../collector/server/access/users.ts";
import { registerApi } from "../../collector/server/api/api.ts";
import { createApp, listening } from "../../collector/server/http.ts";
import { refreshSummary } from "../../collector/usage/summary.ts";
import { memoryLog, newToken } from "./delivery.ts";
import { putLine, reading, testSite } from "./site.ts";

export const NOW = Date.parse("2026-04-15T16:00:00Z");
export const setNow = (time) => vi.setSystemTime(time);
export const staff = () => ({ actor: "clerk", nowMs: Date.now() });

export const ISPS = [
  { id: "acme", name: "Acme Net", tariff: "randolph-2020" },
  { id: "rival", name: "Rival Online", tariff: "randolph-2020" },
];

export const WITH_AN_ELEMENT = {
  "randolph-2020": { elements: { visit: { clause: "9", description: "Site visit", unit: "visit", price: "45.00" } } },
};

/** `ask("GET /lines?q=x")` gives the status, the headers, the text and any JSON. */
export function client(url, standing = {}) {
  return async (route, body, more = {}) => {
    const [method, path] = route.split(" ");
    const isFile = body instanceof Uint8Array;
    const type = body !== undefined && { "content-type": isFile ? "application/octet-stream" : "application/json" };
    const headers = Object.entries({ ...type, ...standing, ...more }).filter(([, value]) => value !== undefined);
    const response = await fetch(`${url}/api/v1${path}`, {
      method,
      headers,
      body: isFile || typeof body === "string" ? body : JSON.stringify(body),
    });
    const text = await response.text();
    const json = response.headers.get("content-type")?.includes("json") ? JSON.parse(text) : undefined;
    return { status: response.status, headers: response.headers, text, json };
  };
}

export const fresh = () => ({ "idempotency-key": randomUUID() });
export const tokenIn = (link) => link.split("#")[1];

/** The API alone, with no background jobs, on a free port and with the clock held at `NOW`. */
export async function testApi(settings = {}, files = {}) {
  vi.useFakeTimers({ toFake: ["Date"], now: NOW });
  const printed = vi.spyOn(console, "log").mockImplementation(() => {});
  const site = testSite(
    { isps: ISPS, tariffs: WITH_AN_ELEMENT, ...settings, api: { requests_per_minute: 100_000, ...settings.api } },
    files,
  );
  const [app, log, routes] = [createApp(undefined), memoryLog(), []];
  app.addHook("onRoute", ({ method, url }) => routes.push(`${method} ${url}`));
  await registerApi(app, site, log, site.path("pages"));
  const server = listening(app, { host: "127.0.0.1", port: 0 });
  await server.start();
  onTestFinished(async () => {
    app.server.closeAllConnections();
    await server.stop();
    printed.mockRestore();
    vi.useRealTimers();
  });
  const url = `http://127.0.0.1:${app.server.address().port}`;
  const anyone = client(url, { "x-requested-with": "linemeter" });

  /** A client with a new token. */
  const as = (role, isp = role === "isp" ? "acme" : null) =>
    client(url, { authorization: `Bearer ${newToken(site, isp ?? role, { role, isp })}` });
  /** A client with the cookie that an answer set. */
  const withCookie = ({ headers }) =>
    client(url, { cookie: headers.get("set-cookie").split(";")[0], "x-requested-with": "linemeter" });
  /** A new user, signed in by a link. */
  async function signedIn(name, role, isp = null) {
    addUser(site, staff(), { name, role, isp });
    return withCookie(await anyone("POST /links/redeem", { token: tokenIn(signInLink(site, url, name, staff()).url) }));
  }
  return { site, log, url, routes, printed, anyone, as, withCookie, signedIn };
}

/** Hourly readings of a port that carries `perDay` bytes down and a tenth of it up. */
export function meter(site, device, port, from, to, perDay) {
  const readings = [];
  for (let hour = 0, timeMs = Date.parse(from); timeMs <= Date.parse(to); hour++, timeMs += 3_600_000) {
    const down = 1000n + (BigInt(perDay) * BigInt(hour)) / 24n;
    const more = { status: "up", downSyncBps: 9_000_000, upSyncBps: 1_000_000, maxSpeedBps: null, orderedBps: null };
    readings.push(reading(port, timeMs, down, down / 10n, more));
  }
  ingestHistory(site, device, readings, Date.now());
}

/** Acme's `a-over` is over its 30 GB limit in March and April, and `a-ok` is not. All that is Rival's says `rival`. */
export async function putTwoIsps(site) {
  putLine(site, "a-over", { port: "p1" });
  putLine(site, "a-ok", { port: "p2" });
  putLine(site, "rival-1", { isp: "rival", port: "rival-port" });
  for (const [port, perDay] of Object.entries({ p1: 2.4e9, p2: 2.4e8, "rival-port": 4.8e9 })) {
    meter(site, "dslam-1", port, "2026-03-01T05:00:00Z", "2026-04-15T16:00:00Z", perDay);
  }
  await refreshSummary(site);
}
