import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer, request } from "node:http";
import { setImmediate as nextTurn } from "node:timers/promises";
import { describe, expect, onTestFinished, test } from "vitest";
import { DELIVERY_PATH, DELIVERY_TYPE, writeDelivery } from "../../../../agent/protocol.ts";
import { agentsWithQueuedReadings, allAgents } from "../../../../collector/ledger/agents.ts";
import { raisedAlarms } from "../../../../collector/ledger/alarms.ts";
import { revokeTokens } from "../../../../collector/server/access/tokens.ts";
import { createCollector } from "../../../../collector/service.ts";
import {
  batchOf,
  memoryLog,
  meteredBytes,
  newToken,
  report,
  steadyPoll,
  testClient,
  testCollector,
  testOutbound,
} from "../../../support/delivery.ts";
import { eventually, missing } from "../../../support/processes.ts";
import { scratch } from "../../../support/scratch.ts";

const fromMs = Date.now() - 3_600_000;
const twoPolls = (device = "dslam-1") => batchOf(...[0, 1].map((turn) => steadyPoll(turn, { fromMs, device })));
const [NOTHING, ONE_STEP] = [
  { down: 0n, up: 0n },
  { down: 1000n, up: 100n },
];
const alarms = (site) => raisedAlarms(site.ledger, Date.now()).map((alarm) => alarm.kind);

async function startCollector(grant = {}) {
  const collector = await testCollector();
  const token = newToken(collector.site, "east", grant);
  const post = (body, headers = {}) =>
    fetch(collector.url + DELIVERY_PATH, {
      method: "POST",
      body,
      headers: { authorization: `Bearer ${token}`, "content-type": DELIVERY_TYPE, ...headers },
    });
  const client = testClient(collector.url, token);
  const send = (batches, more, spool) => client.deliver({ report: report(more, spool), batches });
  return { ...collector, token, post, send };
}

describe("a delivery", () => {
  test("is metered once, however often it comes", async () => {
    const { site, send } = await startCollector();
    for (const _ of [1, 2]) expect(await send([await twoPolls()])).toEqual({ batches: 1, refused: [] });
    expect(meteredBytes(site)).toEqual(ONE_STEP);
    expect(alarms(site)).toEqual([]);
  });

  test("with a damaged batch has the others stored, and raises an alarm", async () => {
    const { site, send } = await startCollector();
    const receipt = await send([(await twoPolls("other")).fill(0, 40, 50), await twoPolls()]);
    expect(receipt.refused).toEqual([{ batch: 0, cause: expect.stringContaining("damaged") }]);
    expect([meteredBytes(site), alarms(site)]).toEqual([ONE_STEP, ["batch-refused"]]);
  });

  test("with a batch that metering fails on has the others stored", async () => {
    const { site, send } = await startCollector();
    site.ledger.db.exec(
      "CREATE TRIGGER t BEFORE INSERT ON devices WHEN new.name = 'bad' BEGIN SELECT raise(ABORT, 'no'); END",
    );
    const receipt = await send([await twoPolls(), await twoPolls("bad")]);
    expect(receipt.refused).toEqual([{ batch: 1, cause: "metering failed on it: no" }]);
    expect(meteredBytes(site)).toEqual(ONE_STEP);
  });

  test("counts only the devices that its token allows", async () => {
    const { site, send } = await startCollector({ devices: ["dslam-1"] });
    const polls = [0, 1].flatMap((turn) => ["dslam-1", "theirs"].map((device) => steadyPoll(turn, { fromMs, device })));
    expect((await send([await batchOf(...polls)])).refused[0].cause).toMatch('does not allow device "theirs"');
    expect(meteredBytes(site)).toEqual(ONE_STEP);
  });

  test.each([
    [600_000, "ahead of"],
    [-600_000, "behind"],
  ])("from a clock %i ms off is refused with an alarm, which a correct clock clears", async (skewMs, words) => {
    const { site, send } = await startCollector();
    const refusal = await send([await twoPolls()], { clockMs: Date.now() + skewMs }).catch((error) => error);
    expect(refusal).toMatchObject({ status: 409, message: expect.stringContaining(words) });
    expect([meteredBytes(site), alarms(site)]).toEqual([NOTHING, ["clock-wrong"]]);
    await send([]);
    expect(alarms(site)).toEqual([]);
  });

  test("with readings from the future raises an alarm, and spoils nothing that follows", async () => {
    const { site, send } = await startCollector();
    await send([await batchOf(steadyPoll(0, { fromMs: Date.now() + 86_400_000 })), await twoPolls()]);
    expect([meteredBytes(site), alarms(site)]).toEqual([ONE_STEP, ["readings-refused"]]);
  });

  test("says which agents still hold readings, or have been silent, from before a moment", async () => {
    const { site, send } = await startCollector();
    const waitedFor = (beforeMs) => agentsWithQueuedReadings(site.ledger, beforeMs).map((agent) => agent.name);
    await send([], {}, { batches: 1, oldestMs: fromMs });
    expect([waitedFor(fromMs), waitedFor(fromMs + 1)]).toEqual([[], ["east"]]);
    await send([]);
    expect([waitedFor(fromMs + 1), waitedFor(Date.now() + 1000)]).toEqual([[], ["east"]]);
  });

  test("is filed under its token's name, whatever it claims", async () => {
    const { site, send } = await startCollector();
    await send([], { agent: "west" });
    expect([allAgents(site.ledger).map((agent) => agent.name), alarms(site)]).toEqual([["east"], ["token-shared"]]);
  });
});

describe("the collector refuses", () => {
  test("no token, an unknown one, one of another role and a revoked one", async () => {
    const { site, post, log, token } = await startCollector();
    const body = writeDelivery({ report: report(), batches: [await twoPolls()] });
    const status = async (authorization) => (await post(body, { authorization })).status;
    expect([await status(""), await status("Bearer lm_wrong")]).toEqual([401, 401]);
    expect(await status(`Bearer ${newToken(site, "boss", { role: "admin" })}`)).toBe(403);
    revokeTokens(site, { actor: "test", nowMs: Date.now() }, "east");
    expect(await status(`Bearer ${token}`)).toBe(401);
    expect([meteredBytes(site), alarms(site)]).toEqual([NOTHING, Array(3).fill("token-refused")]);
    expect(JSON.stringify(log.lines)).not.toMatch("lm_");
  });

  test("a body that is malformed, deeply nested, of another type or over-compressed", async () => {
    const { post, send } = await startCollector();
    const nested = Buffer.from(`....${"[".repeat(400_000)}${"]".repeat(400_000)}`);
    nested.writeUInt32LE(800_000);
    for (const body of ["", "nonsense", nested]) expect((await post(body)).status).toBe(400);
    expect((await post("{}", { "content-type": "application/json" })).status).toBe(415);
    const oversized = await twoPolls();
    oversized.writeUInt32LE(9_000_000, 8);
    await expect(send([oversized, oversized])).rejects.toMatchObject({ status: 413 });
  });

  /** Sends a request's headers, and never its body. */
  function sendHeadersOnly(url, token, bytes) {
    const headers = { authorization: `Bearer ${token}`, "content-type": DELIVERY_TYPE, "content-length": bytes };
    const open = request(url + DELIVERY_PATH, { method: "POST", headers }).on("error", () => {});
    open.flushHeaders();
    onTestFinished(() => void open.destroy());
    return open;
  }

  test("an oversized body before any of it is sent", async () => {
    const { url, token } = await startCollector();
    const [answer] = await once(sendHeadersOnly(url, token, 8_000_001), "response");
    expect([answer.statusCode, answer.headers.connection]).toEqual([413, "close"]);
  });

  test("a fifth upload at once from one token, until one ends", async () => {
    const { url, token, send } = await startCollector();
    const open = Array.from({ length: 5 }, () => sendHeadersOnly(url, token, 100));
    const [answer] = await Promise.any(open.map((each) => once(each, "response")));
    expect(answer.statusCode).toBe(429);
    for (const each of open) each.destroy();
    await eventually(() => send([]));
  });

  test("an unknown client over the rate limit, without blocking an agent at the same address", async () => {
    const { post, send } = await startCollector();
    const answers = await Promise.all(Array.from({ length: 110 }, () => post("", { authorization: "Bearer x" })));
    expect(Number(answers.find((answer) => answer.status === 429).headers.get("retry-after"))).toBeGreaterThan(0);
    expect(await send([])).toEqual({ batches: 0, refused: [] });
  });

  test("no readings for a lock that is soon released", async () => {
    const { site, send, log } = await startCollector();
    site.ledger.db.exec("BEGIN IMMEDIATE");
    const sending = send([await twoPolls()]);
    while (!log.lines.some(({ msg }) => msg.startsWith("readings cannot be stored"))) await nextTurn();
    site.ledger.db.exec("ROLLBACK");
    expect(await sending).toMatchObject({ batches: 1, refused: [] });
  });

  test("readings while another process writes, and is not ready until they are stored", async () => {
    const { site, send, url } = await startCollector();
    const ready = async () => (await fetch(`${url}/readyz`)).status;
    site.ledger.db.exec("BEGIN IMMEDIATE");
    await expect(send([await twoPolls()])).rejects.toMatchObject({ status: 503, retryAfterMs: 2000 });
    expect([await ready(), (await fetch(`${url}/healthz`)).status]).toEqual([503, 200]);
    site.ledger.db.exec("ROLLBACK");
    await send([await twoPolls()]);
    expect([await ready(), meteredBytes(site)]).toEqual([200, ONE_STEP]);
  });

  test("to run twice on one ledger", async () => {
    const { site } = await startCollector();
    await expect(createCollector(site.settings, memoryLog()).start()).rejects.toThrow("this ledger is in use");
  });
});

test("several agents with backlogs, some on the same devices, give exact totals", async () => {
  const { site, url } = await testCollector();
  const devicesByAgent = { north: ["a", "b"], south: ["b", "c"], east: ["c", "a"], west: ["d"] };
  const work = Object.entries(devicesByAgent).map(async ([agent, devices], offset) => {
    const outbound = await testOutbound(testClient(url, newToken(site, agent)).deliver, { agent, devices });
    for (let turn = 0; turn <= 20; turn++) {
      await outbound.spool(
        ...devices.map((device) => steadyPoll(turn, { device, ports: 50, fromMs: fromMs + offset })),
      );
    }
  });
  await Promise.all(work);
  await eventually(() => expect(meteredBytes(site)).toEqual({ down: 4n * 50n * 20_000n, up: 4n * 50n * 2000n }));
  expect(allAgents(site.ledger)).toHaveLength(4);
});

test("a web page that answers 200 in the collector's place acknowledges nothing", async () => {
  const portal = createServer((_, response) => response.end("<html>Sign in</html>")).listen(0, "127.0.0.1");
  await once(portal, "listening");
  onTestFinished(() => void portal.close());
  const client = testClient(`http://127.0.0.1:${portal.address().port}`, "lm_x");
  await expect(client.deliver({ report: report(), batches: [] })).rejects.toThrow("the answer is not JSON");
});

describe.skipIf(missing("openssl"))("over HTTPS", () => {
  function certificate() {
    const home = scratch();
    const words = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=meter";
    const more = "-addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out cert.pem";
    execFileSync("openssl", `${words} ${more}`.split(" "), { cwd: home.folder, stdio: "ignore" });
    return { cert: home.path("cert.pem"), key: home.path("key.pem") };
  }

  test("an agent delivers only to a collector whose certificate it trusts", async () => {
    const tls = certificate();
    const { site, url } = await testCollector({ collector: { tls } });
    const [token, delivery] = [newToken(site), { report: report(), batches: [await twoPolls()] }];
    await expect(testClient(url, token).deliver(delivery)).rejects.toThrow("as agent.ca");
    await expect(testClient(url.replace("https", "http"), token).deliver(delivery)).rejects.toThrow("http and https");
    await testClient(url, token, { ca: tls.cert }).deliver(delivery);
    expect(meteredBytes(site)).toEqual(ONE_STEP);
  });

  test("a key that is not the certificate's is refused before anything starts", async () => {
    const files = { "other.pem": readFileSync(certificate().key) };
    const tls = { cert: certificate().cert, key: "other.pem" };
    await expect(testCollector({ collector: { tls } }, files)).rejects.toThrow("its own key");
  });
});
