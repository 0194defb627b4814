import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:net";
import { describe, expect, onTestFinished, test } from "vitest";
import { allDeviceRecords } from "../../collector/ledger/agents.ts";
import { meteredBytes, newToken, testCollector } from "../support/delivery.ts";
import { attempt, eventually, freePort, linemeter, missing, serve } from "../support/processes.ts";
import { scratch } from "../support/scratch.ts";
import { testSite } from "../support/site.ts";
import { nextPollOf, trafficOn } from "../support/traffic.ts";

const poll = { every: "1s" };
const logged = (service, words) => eventually(() => expect(service.stderr).toContain(words));
const statusOf = async (url) => (await fetch(url)).status;

async function running(devices) {
  const listen = `127.0.0.1:${await freePort()}`;
  const site = testSite({ poll, collector: { listen }, devices });
  const original = JSON.parse(readFileSync(site.path("linemeter.yaml"), "utf8"));
  const service = serve(site.folder, ["run"]);
  await logged(service, "the agent is polling");
  const reload = (changes) => {
    site.write("linemeter.yaml", { ...original, ...changes });
    service.signal("SIGHUP");
  };
  return { site, service, reload, url: `http://${listen}` };
}

describe("run", () => {
  test("meters exactly through good and bad reloads, and stops cleanly", async () => {
    const traffic = await trafficOn(["a"]);
    const { site, service, reload, url } = await running(traffic.devices);
    await traffic.start(site);

    reload({ pol: poll });
    await logged(service, "the new settings were refused");
    expect(service.stderr).toMatch(/linemeter\.yaml:\d+: pol: unknown key/);

    const squatter = createServer().listen(0, "127.0.0.1");
    await once(squatter, "listening");
    onTestFinished(() => void squatter.close());
    reload({ collector: { listen: `127.0.0.1:${squatter.address().port}` } });
    await logged(service, "the new settings could not be started");
    await nextPollOf(site, "a");
    expect(await statusOf(`${url}/healthz`)).toBe(200);

    const truth = traffic.stop();
    await eventually(() => expect(meteredBytes(site)).toEqual(truth));
    reload({ devices: (await trafficOn(["b"])).devices });
    await eventually(() => expect(allDeviceRecords(site.ledger).map((it) => it.device)).toEqual(["b"]));
    expect(await service.stop("SIGTERM")).toBe(0);
    expect(await linemeter(site.folder, "spool", "list", "--format", "json")).toBe("[]\n");
  });

  test("lets status and backup work beside it, and refuses a second collector or a restore until it has gone", async () => {
    const { site, service } = await running((await trafficOn(["a"])).devices);
    await nextPollOf(site, "a");
    const status = async () => JSON.parse((await attempt(site.folder, ["status", "--format", "json"])).stdout);
    expect(await status()).toMatchObject({ healthy: true, devices: [{ device: "a", state: "ok", ports: 4 }] });
    const file = (await linemeter(site.folder, "backup", ".")).trim();
    for (const words of [["run"], ["restore", file]]) {
      const refusal = { code: 1, stderr: expect.stringContaining(`in use by process ${service.pid}`) };
      expect(await attempt(site.folder, words)).toMatchObject(refusal);
    }
    await service.stop("SIGKILL");
    expect(await attempt(site.folder, ["status"])).toMatchObject({
      code: 1,
      stdout: expect.stringContaining("No collector is running"),
    });
    site.ledger.close();
    expect((await attempt(site.folder, ["restore", file])).stderr).toContain("Restored.");
  });
});

describe("an agent apart", () => {
  test.skipIf(missing("prlimit"))("loses nothing while the collector's disk takes no more", async () => {
    const traffic = await trafficOn(["a"]);
    const [listen, own] = [`127.0.0.1:${await freePort()}`, `127.0.0.1:${await freePort()}`];
    const site = testSite({ collector: { listen } });
    const agent = { id: "east", collector: `http://${listen}`, token: newToken(site), listen: own };
    serve(scratch({ "linemeter.yaml": { poll, agent, devices: traffic.devices } }).folder, ["agent"]);
    const collector = serve(site.folder, ["collector"]);
    await traffic.start(site);

    // From here the kernel refuses any write that would lengthen the write-ahead log by more than a page.
    const limitFiles = (bytes) => execFileSync("prlimit", [`--pid=${collector.pid}`, `--fsize=${bytes}:`]);
    limitFiles(readFileSync(site.path("data/ledger.sqlite-wal")).length + 5000);
    await eventually(async () => {
      expect([await statusOf(`http://${listen}/readyz`), await statusOf(`http://${own}/readyz`)]).toEqual([503, 503]);
      const metrics = await (await fetch(`http://${own}/metrics`)).text();
      expect(Number(/^linemeter_spool_batches\{.*\} (\d+)/m.exec(metrics)[1])).toBeGreaterThan(1);
    });
    const truth = traffic.stop();
    expect(meteredBytes(site).down).toBeLessThan(truth.down);

    limitFiles("unlimited");
    await eventually(() => expect(meteredBytes(site)).toEqual(truth));
    expect([await statusOf(`http://${listen}/readyz`), await statusOf(`http://${own}/healthz`)]).toEqual([200, 200]);
    expect(site.ledger.db.pragma("integrity_check", { simple: true })).toBe("ok");
  });

  test("starts without its collector, and loads none of the collector's heavy libraries", async () => {
    const agent = { id: "east", collector: `http://127.0.0.1:${await freePort()}`, token: "lm_secret", listen: "off" };
    const home = scratch({
      "linemeter.yaml": { poll, agent, devices: (await trafficOn(["a"])).devices },
      "spy.cjs": 'process.on("exit", () => console.log(Object.keys(require.cache).join("\\n")));',
    });
    const service = serve(home.folder, ["agent"], { env: { NODE_OPTIONS: "--require ./spy.cjs" } });
    await logged(service, "are kept in the spool");
    await eventually(async () => expect(await linemeter(home.folder, "status")).toMatch(/Readings waiting +[1-9]/));
    expect(await service.stop("SIGTERM")).toBe(0);
    expect(service.stdout).toContain("/pino/");
    expect(service.stdout.match(/node_modules\/(fastify|better-sqlite3|influx|nodemailer|prom-client)\//)).toBeNull();
    expect(service.stderr).not.toContain("lm_secret");
  });
});

describe("init and check", () => {
  test("a starter site passes, is warned of the tariff's price, and is never overwritten", async () => {
    const home = scratch({ "lines.csv": "mine" });
    await linemeter(home.folder, "init", "--timezone", "America/Chicago");
    const written = readFileSync(home.path("linemeter.yaml"), "utf8");
    expect(written).toContain("timezone: America/Chicago");
    home.write("linemeter.yaml", written.replace("127.0.0.1:8470", "127.0.0.1:0"));
    expect(await linemeter(home.folder, "check")).toMatch(/warning .* \$100(\.00)? a GB/);
    expect(await attempt(home.folder, ["init"])).toMatchObject({ code: 1, stderr: expect.stringContaining("exists") });
    expect(readFileSync(home.path("lines.csv"), "utf8")).toBe("mine");
  });

  test("check names every connection that fails, and still tries the rest", async () => {
    const dead = { id: "dead", address: `127.0.0.1:${await freePort("udp")}`, community: "hush", timeout: "50ms" };
    const site = testSite({
      collector: { listen: "127.0.0.1:0" },
      influx: { url: `http://127.0.0.1:${await freePort()}` },
      devices: [dead, ...(await trafficOn(["alive"])).devices],
    });
    site.ledger.sql("INSERT INTO lines VALUES ('x', 'gone')").run();
    const { code, stdout, stderr } = await attempt(site.folder, ["check", "--format", "json"]);
    const named = (result) => JSON.parse(stdout).flatMap((row) => (row.result === result ? [row.check] : []));
    expect([code, named("failed")]).toEqual([1, ["InfluxDB", "device dead"]]);
    expect(named("ok")).toContain("device alive");
    expect(stdout).toContain('lines of ISP \\"gone\\"');
    expect(stdout + stderr).not.toContain("hush");
  });

  test("on an agent, check tries the collector and the token", async () => {
    const { site, url } = await testCollector();
    const home = scratch();
    await linemeter(home.folder, "init", "--agent");
    const written = readFileSync(home.path("linemeter.yaml"), "utf8");
    home.write("linemeter.yaml", written.replace("https://meter.example:8470", url));
    const check = (LINEMETER_TOKEN) => attempt(home.folder, ["check"], { env: { LINEMETER_TOKEN } });
    const token = await linemeter(site.folder, "token", "create", "--role", "agent", "--name", "east");
    expect(await check(token)).toMatchObject({ code: 0, stdout: expect.stringContaining("accepts the token") });
    expect(await check("lm_wrong")).toMatchObject({ code: 1, stderr: expect.stringContaining("unknown or revoked") });
  });
});
