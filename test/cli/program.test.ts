import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { shipped } from "../../common/shipped.ts";
import { attempt, linemeter } from "../support/processes.ts";
import { scratch } from "../support/scratch.ts";

test("the help lists every command", async () => {
  const help = await linemeter(scratch().folder, "--help");
  const names = readdirSync(shipped("cli/commands")).map((file) => file.replace(/\.ts$/, ""));
  expect(names.filter((name) => !help.includes(`\n  ${name} `))).toEqual([]);
});

test.each([
  ["statement --period 2026-03 --format json", "'--format <format>' cannot be used with option '--period"],
  ["demo --once --dir linemeter.yaml", "linemeter.yaml: file already exists. Name a new folder"],
  ["series resend", "InfluxDB is not set up"],
])("%s is refused in words that fit what was typed", async (command, words) => {
  const { folder } = scratch({ "linemeter.yaml": { timezone: "UTC" } });
  expect(await attempt(folder, command.split(" "))).toMatchObject({ code: 1, stderr: expect.stringContaining(words) });
});

test("a mistake gives its cause and remedy, with no stack trace", async () => {
  const { folder } = scratch();
  expect(await attempt(folder, ["bil"])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("Did you mean bill?"),
  });
  expect(await attempt(folder, ["bill"])).toEqual({
    code: 1,
    stdout: "",
    stderr:
      "linemeter: linemeter.yaml: there is no such file. Run `linemeter init` to write one, or name yours with --config.\n",
  });
});
