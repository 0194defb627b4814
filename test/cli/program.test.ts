import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { shipped } from "../../config/shipped.ts";
import { attempt, linemeter } from "../support/processes.ts";
import { scratch } from "../support/scratch.ts";

test("the help lists every command", async () => {
  const help = await linemeter(scratch().folder, "--help");
  const names = readdirSync(shipped("cli/commands")).map((file) => file.replace(/\.ts$/, ""));
  expect(names.filter((name) => !help.includes(`\n  ${name} `))).toEqual([]);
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
