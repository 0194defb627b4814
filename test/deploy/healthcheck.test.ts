import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { shipped } from "../../common/shipped.ts";
import { eventually, freePort, missing, serve, start } from "../support/processes.ts";
import { scratch } from "../support/scratch.ts";

const [, script] = JSON.parse(/^HEALTHCHECK .* CMD (.*)/m.exec(readFileSync(shipped("Dockerfile"), "utf8"))[1]);

async function healthOf(home) {
  const env = { LINEMETER_CONFIG: home.path("linemeter.yaml") };
  const check = start(process.execPath, [script.replace("/opt/linemeter", shipped())], { env });
  return { code: await check.exited, said: check.stdout };
}

async function expectHealthyOnlyWhileRunning(home, role) {
  const service = serve(home.folder, [role]);
  await eventually(() => expect(service.stderr).toMatch(/is listening|is polling/));
  await eventually(async () =>
    expect(await healthOf(home)).toMatchObject({ code: 0, said: expect.stringContaining("/healthz: ok") }),
  );
  await service.stop();
  expect(await healthOf(home)).toEqual({ code: 1, said: expect.stringContaining("ECONNREFUSED") });
}

const agent = async (listen) => ({
  id: "east",
  collector: `http://127.0.0.1:${await freePort()}`,
  token: "any",
  listen,
});

test("the image's health check finds `run` at the address in its settings", async () => {
  const home = scratch({
    "linemeter.yaml": { timezone: "UTC", collector: { listen: `127.0.0.1:${await freePort()}` } },
  });
  await expectHealthyOnlyWhileRunning(home, "run");
});

test.skipIf(missing("openssl"))("it finds a collector that speaks HTTPS under its public name", async () => {
  const collector = { listen: `127.0.0.1:${await freePort()}`, tls: { cert: "cert.pem", key: "key.pem" } };
  const home = scratch({ "linemeter.yaml": { timezone: "UTC", collector } });
  const words =
    "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=meter.example -keyout key.pem -out cert.pem";
  execFileSync("openssl", words.split(" "), { cwd: home.folder, stdio: "pipe" });
  await expectHealthyOnlyWhileRunning(home, "collector");
});

test("an agent is healthy while its collector is away", async () => {
  const home = scratch({ "linemeter.yaml": { agent: await agent(`127.0.0.1:${await freePort()}`) } });
  await expectHealthyOnlyWhileRunning(home, "agent");
});

test("an agent that serves no health checks is not held to one", async () => {
  const home = scratch({ "linemeter.yaml": { agent: await agent("off") } });
  expect(await healthOf(home)).toEqual({ code: 0, said: expect.stringContaining("nothing to ask") });
});
