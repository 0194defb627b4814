import { createHash } from "node:crypto";
import { describe, expect, test, vi } from "vitest";
import { openLedger } from "../../../../collector/ledger/ledger.ts";
import { fresh, NOW, putTwoIsps, setNow, testApi } from "../../../support/api.ts";
import { putLine } from "../../../support/site.ts";

const refund = { isp: "acme", period: "2026-04", amount: "-5", reason: "goodwill" };

describe("a write with an Idempotency-Key", () => {
  test("is done once, however often and however fast it is sent, for a day", async () => {
    const [ask, key] = [(await testApi()).as("billing"), fresh()];
    const answers = await Promise.all([1, 2, 3].map(() => ask("POST /adjustments", refund, key)));
    expect(new Set(answers.map(({ text }) => text)).size).toBe(1);
    expect((await ask("POST /adjustments", { ...refund, amount: "-6" }, key)).status).toBe(409);
    expect((await ask("GET /adjustments")).json.items).toMatchObject([{ amount: "-5.00" }]);
    setNow(NOW + 86_400_000);
    expect((await ask("POST /adjustments", refund, key)).text).not.toBe(answers[0].text);
  });

  test("belongs to its caller, and leaves the key free if it fails", async () => {
    const [{ as }, key] = [await testApi(), fresh()];
    const [one, other] = [as("billing"), as("admin")];
    expect((await one("POST /adjustments", { ...refund, amount: "lots" }, key)).status).toBe(400);
    await one("POST /adjustments", refund, key);
    await other("POST /adjustments", refund, key);
    expect((await one("GET /adjustments")).json.total).toBe(2);
  });

  test("never keeps or repeats a secret", async () => {
    const [{ site, as }, key] = [await testApi(), fresh()];
    const ask = as("admin");
    const { secret } = (await ask("POST /tokens", { name: "x", role: "noc" }, key)).json;
    expect((await ask("POST /tokens", { name: "x", role: "noc" }, key)).status).toBe(409);
    expect(site.ledger.db.serialize().includes(secret)).toBe(false);
  });

  test("is required where a retry would charge twice", async () => {
    const ask = (await testApi()).as("billing");
    expect((await ask("POST /adjustments", refund)).json.problems[0].place).toBe("Idempotency-Key");
    const outcome = async () => (await ask("POST /adjustments", { ...refund, id: "mine" })).json.outcome;
    expect([await outcome(), await outcome()]).toEqual(["added", "unchanged"]);
  });
});

describe("a bad request", () => {
  test("has each of its problems named", async () => {
    const ask = (await testApi()).as("admin");
    const places = async (...request) => (await ask(...request)).json.problems.map(({ place }) => place);
    expect(await places("GET /lines?limit=201&level=over,bad&colour=red")).toEqual(["level.1", "limit", "query"]);
    const line = { line: "x", isp: "acme", device: "d", port: "p", down: "10 MB", up: "1", start: "soon" };
    expect(await places("POST /lines", line)).toEqual(["down", "up", "start"]);
    expect(await places("GET /audit?before=x")).toEqual(["before"]);
    expect(await places("GET /lines/x/series?from=0000-01-01&to=9999-12-31")).toEqual(["from", "to"]);
  });

  test.each([
    ["broken JSON", "POST /adjustments", "{", {}, 400],
    ["deep nesting", "POST /adjustments", "[".repeat(30_000) + "]".repeat(30_000), {}, 400],
    ["a prototype", "POST /adjustments", '{"__proto__": {}}', {}, 400],
    ["a large body", "POST /adjustments", { reason: "x".repeat(64_000) }, {}, 413],
    ["a form", "POST /adjustments", "a=b", { "content-type": "text/plain" }, 415],
    ["JSON for a file", "POST /imports/lines", {}, {}, 415],
    ["an empty file", "POST /imports/lines", undefined, {}, 400],
    ["no period", "GET /periods/soon/export", undefined, {}, 400],
    ["a period that runs on", "POST /periods/2026-04/close", {}, {}, 409],
    ["a path that is wrongly escaped", "GET /lines/%zz", undefined, {}, 400],
    ["no route", "GET /nothing", undefined, { accept: "text/html" }, 404],
  ])("with %s is refused in JSON", async (_, route, body, headers, status) => {
    const answer = await (await testApi()).as("admin")(route, body, headers);
    expect([answer.status, answer.json.problems.length > 0]).toEqual([status, true]);
  });
});

test("each caller has an allowance of requests, which a forged address does not renew", async () => {
  const { as, anyone } = await testApi({ api: { requests_per_minute: 10 } });
  const statuses = [];
  for (let at = 0; at < 11; at++)
    statuses.push((await anyone("GET /lines", undefined, { "x-forwarded-for": `192.0.2.${at}` })).status);
  expect(statuses).toEqual([...Array(10).fill(401), 429]);
  expect((await as("noc")("GET /lines")).status).toBe(200);
});

test("while another process holds the ledger, reads go on and a write is asked to come back", async () => {
  const { site, as } = await testApi();
  const [ask, other] = [as("billing"), openLedger(site.path("data"))];
  site.ledger.db.pragma("busy_timeout = 1");
  other.db.exec("BEGIN IMMEDIATE");
  const [read, write] = [await ask("GET /overview"), await ask("POST /adjustments", refund, fresh())];
  other.close();
  expect([read.status, write.status, write.headers.get("retry-after")]).toEqual([200, 503, "2"]);
  expect(write.text).not.toContain(site.folder);
});

test("an unforeseen error goes to the log, and not to the caller", async () => {
  const { site, log, as } = await testApi();
  vi.spyOn(site.ledger, "exact").mockImplementation(() => {
    throw new Error("inner workings");
  });
  const { status, text } = await as("noc")("GET /overview");
  expect([status, text.includes("inner workings")]).toEqual([500, false]);
  expect(log.lines).toMatchObject([{ err: "inner workings", route: "GET /api/v1/overview" }]);
});

test.each(["a/b c", "50%?#", '<b>"é"</b>', "=1+1", "x".repeat(200), "話".repeat(200)])(
  "a line may be named %s",
  async (id) => {
    const { site, as } = await testApi();
    putLine(site, id);
    const path = `/lines/${encodeURIComponent(id)}`;
    expect((await as("isp")(`GET ${path}`)).json.line).toBe(id);
    const { headers } = await as("noc")(`GET ${path}/readings.csv`);
    expect(headers.get("content-disposition")).toMatch(/^attachment; filename="[\w.-]+"$/);
  },
);

describe("the pages", () => {
  const files = { "pages/index.html": "<p>app", "pages/assets/app-1.js": "let a", "secret.js": "no" };

  test("are served at any path of their own, under a policy that allows nothing inline or from outside", async () => {
    const { url } = await testApi({}, files);
    for (const path of ["/", "/welcome", "/lines/a.js", "/lines/a%2Fb"]) {
      const page = await fetch(url + path, { headers: { accept: "text/html" } });
      expect(await page.text()).toBe("<p>app");
      expect(page.headers.get("content-security-policy")).toMatch(
        /^default-src 'none'; script-src 'self'; style-src 'self';/,
      );
      expect(page.headers.get("x-content-type-options")).toBe("nosniff");
    }
    expect((await fetch(`${url}/assets/app-1.js`)).headers.get("cache-control")).toContain("immutable");
  });

  test("give no other file, and no HTML to a program", async () => {
    const { url } = await testApi({}, files);
    for (const path of ["/..%2Fsecret.js", "/assets/..%2F..%2Fsecret.js", "/assets/gone.js", "/typo"]) {
      expect((await fetch(url + path)).status, path).toBe(404);
    }
  });
});

test("the printable statement may use its own style sheet and nothing else", async () => {
  const { site, as } = await testApi();
  await putTwoIsps(site);
  const { text, headers } = await as("isp")("GET /periods/2026-03/statement");
  const hash = createHash("sha256")
    .update(/<style>(.*)<\/style>/s.exec(text)[1])
    .digest("base64");
  expect(headers.get("content-security-policy")).toContain(`default-src 'none'; style-src 'sha256-${hash}';`);
  expect(text).not.toMatch(/ style=|<script/);
});

test("the OpenAPI document describes every route, with octets and money as strings", async () => {
  const { anyone, routes } = await testApi();
  const { paths } = (await anyone("GET /openapi.json")).json;
  const operations = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, { operationId }]) => [
      operationId,
      `${method.toUpperCase()} /api/v1${path.replace(/\{(\w+)\}/g, ":$1")}`,
    ]),
  );
  expect([...new Map(operations).values()].sort()).toEqual(routes.filter((route) => route.includes("/api/")).sort());
  const { parameters, responses } = paths["/lines/{line}/quote"].get;
  expect(parameters.filter(({ required }) => required).map(({ name }) => name)).toEqual([
    "line",
    "direction",
    "amount",
  ]);
  expect(responses[200].content["application/json"].schema.properties).toMatchObject({
    bytes: { type: "string" },
    price: { type: "string" },
  });
  expect(paths["/lines"].get.parameters.filter(({ required }) => required)).toEqual([]);
});
