import { expect, test } from "vitest";
import { client, tokenIn } from "../support/api.ts";
import { attempt, eventually, freePort, linemeter, serve } from "../support/processes.ts";
import { scratch } from "../support/scratch.ts";

test("a first start prints a link outside the log, and users made by command can sign in while it runs", async () => {
  const listen = `127.0.0.1:${await freePort()}`;
  const isps = [{ id: "acme", tariff: "randolph-2020" }];
  const { folder } = scratch({ "linemeter.yaml": { timezone: "UTC", collector: { listen }, isps } });
  const collector = serve(folder, ["collector"]);
  await eventually(() => expect(collector.stdout).toContain(`http://${listen}/welcome#`));
  expect(collector.stderr).not.toContain("welcome");

  const ask = client(`http://${listen}`, { "x-requested-with": "linemeter" });
  const redeem = (link, password?) => ask("POST /links/redeem", { token: tokenIn(link.trim()), password });
  const user = (...words) => linemeter(folder, "user", ...words);
  const link = await user("add", "ann", "--role", "isp", "--isp", "acme");
  expect((await redeem(link, "correct horse battery")).json).toMatchObject({ name: "ann", isp: "acme" });
  await user("role", "ann", "noc");
  expect((await redeem(await user("link", "ann", "--sign-in"))).json).toMatchObject({ role: "noc", isp: null });
  const listed = await user("list", "--format", "json");
  expect(JSON.parse(listed)).toMatchObject([{ name: "ann", role: "noc", has_password: true }]);
  expect(listed).not.toContain("scrypt");
  await user("remove", "ann");
  expect(await attempt(folder, ["user", "link", "ann"])).toMatchObject({ code: 1, stdout: "" });
});
