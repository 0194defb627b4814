import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, existsSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { ingestPolls } from "../../collector/readings/ingest.ts";
import { checkInflux } from "../../collector/readings/series/check.ts";
import { feedSeries } from "../../collector/readings/series/feed.ts";
import { createLog } from "../../common/log.ts";
import { shipped } from "../../common/shipped.ts";
import { influxd } from "../support/influxd.ts";
import { missing } from "../support/processes.ts";
import { scratch } from "../support/scratch.ts";
import { poll, reading, testSite } from "../support/site.ts";

/** A copy of deploy/ as a new user has it, and its files as they read once ./setup has run. */
function deployment() {
  const home = scratch();
  cpSync(shipped("deploy"), home.path("deploy"), { recursive: true });
  const path = (name) => home.path("deploy/compose", name);
  for (const own of [".env", "secrets.env", "site", "compose.override.yaml"])
    rmSync(path(own), { recursive: true, force: true });
  const text = (name) => readFileSync(path(name), "utf8");
  const read = (name, variables) =>
    parse(
      text(name).replace(/\$\{?([A-Z_]+)(?:[^}\n]*\})?/g, (whole, key) => variables[key] ?? whole),
      { merge: true },
    );
  const setUp = () => {
    execFileSync(path("setup"));
    const secrets = Object.fromEntries([...text(".env").matchAll(/^(\w+)=(.*)/gm)].map(([, ...pair]) => pair));
    return read("compose.yaml", secrets).services;
  };
  return { path, read, setUp };
}

const passwordsOf = (services) =>
  Object.values(services).flatMap(({ environment }) =>
    Object.entries(environment).flatMap(([name, value]) => (/PASSWORD|SECRET/.test(name) ? [value] : [])),
  );

test("every password is random, private, and kept by a second setup", () => {
  const { path, setUp } = deployment();
  const passwords = passwordsOf(setUp());
  expect(passwords).toEqual(Array(7).fill(expect.stringMatching(/^[\da-f]{32}$/)));
  expect(passwordsOf(deployment().setUp()).filter((other) => passwords.includes(other))).toEqual([]);
  expect(passwordsOf(setUp())).toEqual(passwords);
  for (const name of [".env", "secrets.env"]) expect(statSync(path(name)).mode & 0o777).toBe(0o600);
});

test("ports are published on loopback alone, and what is mounted exists", () => {
  const { path, setUp } = deployment();
  const services = Object.values(setUp());
  expect(services.flatMap(({ ports = [] }) => ports)).toEqual(["127.0.0.1:8470:8470", "127.0.0.1:3000:3000"]);
  const mounted = services.flatMap(({ volumes }) => volumes).filter((volume) => volume.startsWith("."));
  expect(mounted.filter((volume) => !existsSync(path(volume.split(":")[0])))).toEqual([]);
});

test.skipIf(missing("docker-compose"))("Compose accepts the file, but not before there are passwords", () => {
  const { path, setUp } = deployment();
  const validate = () => spawnSync("docker-compose", ["config", "--quiet"], { cwd: path("."), encoding: "utf8" });
  expect(validate().status).not.toBe(0);
  setUp();
  expect(validate()).toMatchObject({ status: 0, stderr: "" });
});

test.skipIf(missing("docker-compose"))("a secret written as in the example reaches linemeter unchanged", () => {
  const { path, setUp } = deployment();
  setUp();
  writeFileSync(path("secrets.env"), readFileSync(path("secrets.env"), "utf8").replace("# DSLAM_", "DSLAM_"));
  const { services } = parse(execFileSync("docker-compose", ["config"], { cwd: path("."), encoding: "utf8" }));
  // `config` prints a literal dollar sign doubled.
  expect(services.linemeter.environment.DSLAM_COMMUNITY).toBe("pa$$sword #1");
});

test("InfluxDB's image is pinned to the version for which the manual gives the volume's owner", () => {
  const [, version] = /^influxdb:(1\.\d+)\.\d+$/.exec(deployment().setUp().influxdb.image);
  expect(readFileSync(shipped("docs/installing.md"), "utf8")).toContain(`InfluxDB ${version} runs as user`);
});

describe.skipIf(missing("influxd"))("with a real influxd that has the Compose file's users", () => {
  test("linemeter's settings write to it, and Grafana's data source reads but cannot delete", async () => {
    const { read, setUp } = deployment();
    const { linemeter, influxdb, grafana } = setUp();
    const server = await (await influxd({ http: "auth-enabled = true" })).start();
    const ask = (u, p, q, db = "") =>
      fetch(`${server.url}/query?${new URLSearchParams({ u, p, q, db })}`, { method: "POST" });

    // What InfluxDB's image does with these variables at its first start.
    const given = (name) => influxdb.environment[`INFLUXDB_${name}`];
    for (const q of [
      `CREATE USER ${given("ADMIN_USER")} WITH PASSWORD '${given("ADMIN_PASSWORD")}' WITH ALL PRIVILEGES`,
      `CREATE DATABASE ${given("DB")}`,
      ...Object.entries({ USER: "ALL", READ_USER: "READ" }).flatMap(([user, right]) => [
        `CREATE USER ${given(user)} WITH PASSWORD '${given(`${user}_PASSWORD`)}'`,
        `GRANT ${right} ON ${given("DB")} TO ${given(user)}`,
      ]),
    ]) {
      expect((await ask(given("ADMIN_USER"), given("ADMIN_PASSWORD"), q)).status).toBe(200);
    }

    const settings = read("site/linemeter.yaml", linemeter.environment);
    const [source] = read("../grafana/provisioning/datasources/linemeter.yaml", grafana.environment).datasources;
    expect([source.url, settings.influx.url]).toEqual(Array(2).fill("http://influxdb:8086"));
    expect(linemeter.volumes).toContain(`linemeter-data:${settings.data_dir}`);

    const site = testSite({ ...settings, data_dir: "data", influx: { ...settings.influx, url: server.url } });
    expect(await checkInflux(site)).toEqual([]);
    const nowMs = Date.now();
    ingestPolls(site, [poll([reading("1", nowMs - 300_000, 5)]), poll([reading("1", nowMs, 1005)])], nowMs);
    while (await feedSeries(site, site.settings.influx, createLog("silent")));

    const asGrafana = (q) => ask(source.user, source.secureJsonData.password, q, source.jsonData.dbName);
    expect((await asGrafana("DELETE FROM port")).status).toBe(403);
    const { results } = await (await asGrafana("SELECT sum(down_bytes) FROM port")).json();
    expect(results[0].series[0].values[0][1]).toBe(1000);
  });
});
