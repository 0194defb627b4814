import { execFileSync, spawnSync } from "node:child_process";
import { chmodSync, mkdirSync, readdirSync, readFileSync, utimesSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { shipped } from "../../common/shipped.ts";
import { DAY_MS } from "../../common/units.ts";
import { eventually, freePort, missing, PROGRAM, start } from "../support/processes.ts";
import { scratch } from "../support/scratch.ts";
import { testSite } from "../support/site.ts";

const FOLDER = shipped("deploy/systemd");
const units = readdirSync(FOLDER).filter((name) => /\.(service|timer)$/.test(name));

function valuesOf(unit, key) {
  return [...readFileSync(`${FOLDER}/${unit}`, "utf8").matchAll(new RegExp(`^${key}=(.*)`, "gm"))].map(
    ([, value]) => value,
  );
}

/** A unit's commands and environment, with its folders moved into `root` and the built program on its path. */
function moved(unit, root) {
  const move = (text) => text.replace(/\/(etc|var)\//g, `${root.folder}$&`);
  chmodSync(root.write("bin/linemeter", `#!/bin/sh\nexec "${process.execPath}" "${PROGRAM}" "$@"\n`), 0o755);
  const pairs = valuesOf(unit, "Environment").flatMap((line) => line.split(" ").map((pair) => move(pair).split("=")));
  const env = { ...Object.fromEntries(pairs), PATH: `${root.path("bin")}:${process.env.PATH}` };
  for (const name of valuesOf(unit, "StateDirectory")[0].split(" "))
    mkdirSync(root.path("var/lib", name), { recursive: true });
  const fill = (word) => move(word).replace(/\$\{(\w+)\}/g, (_, name) => env[name]);
  return { env, commands: valuesOf(unit, "ExecStart").map((line) => line.split(" ").map(fill)) };
}

describe.skipIf(missing("systemd-analyze"))("systemd", () => {
  const analyze = (...words) => spawnSync("systemd-analyze", words, { cwd: FOLDER, encoding: "utf8" });

  test("finds no fault in the units", () => {
    const { status, stderr } = analyze("verify", ...units.map((unit) => `${FOLDER}/${unit}`));
    expect({ status, faults: stderr.split("\n").filter((line) => line.includes("linemeter")) }).toEqual({
      status: 0,
      faults: [],
    });
  });

  test.each(units.filter((unit) => unit.endsWith(".service")))(
    "rates the exposure of %s at 2.5 of 10 or less",
    (unit) => {
      expect(analyze("security", "--offline=true", "--threshold=25", `${FOLDER}/${unit}`).status).toBe(0);
    },
  );
});

test.each(["run", "collector", "agent"])(
  "the commands of linemeter-%s.service start, reload and stop it",
  async (role) => {
    const [unit, root] = [`linemeter-${role}.service`, scratch()];
    const { env, commands } = moved(unit, root);
    const settings =
      role === "agent"
        ? { agent: { id: "east", collector: `http://127.0.0.1:${await freePort()}`, token: "any", listen: "off" } }
        : { timezone: "UTC", collector: { listen: "127.0.0.1:0" } };
    const data_dir = root.path("var/lib", valuesOf(unit, "StateDirectory")[0].split(" ")[0]);
    root.write(env.LINEMETER_CONFIG.slice(root.folder.length), { ...settings, data_dir });
    const service = start(commands[0][0], commands[0].slice(1), { env });
    await eventually(() => expect(service.stderr).toMatch(/is listening|is polling/));
    execFileSync("sh", ["-c", valuesOf(unit, "ExecReload")[0]], { env: { MAINPID: service.pid } });
    await eventually(() => expect(service.stderr).toContain("reloaded"));
    expect(await service.stop("SIGTERM")).toBe(0);
  },
);

test("the nightly backup adds a copy, and deletes only old copies", () => {
  const [site, root] = [testSite(), scratch()];
  const { env, commands } = moved("linemeter-backup.service", root);
  root.write("etc/linemeter/linemeter.yaml", { data_dir: site.path("data") });
  for (const [name, days] of Object.entries({ "ledger-old.sqlite": 9, "ledger-recent.sqlite": 6, "mine.sqlite": 90 })) {
    const time = new Date(Date.now() - days * DAY_MS);
    utimesSync(root.write(`var/lib/linemeter-backups/${name}`, ""), time, time);
  }
  for (const [command, ...words] of commands) execFileSync(command, words, { env, stdio: "pipe" });
  expect(readdirSync(root.path("var/lib/linemeter-backups")).sort()).toEqual([
    expect.stringMatching(/^ledger-\d+T\d+Z\.sqlite$/),
    "ledger-recent.sqlite",
    "mine.sqlite",
  ]);
});
