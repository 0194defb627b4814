import { expect, test } from "vitest";
import { findingsOf, follow, plant, subscribers, swapped } from "../../../support/plant.ts";
import { attempt, linemeter } from "../../../support/processes.ts";

test("a finding is in the review until it is accepted, and an acceptance is audited and can be undone", async () => {
  const site = await plant(subscribers(3).map((port) => swapped(port)));
  const verify = (...words) => attempt(site.folder, ["verify", ...words]);
  const open = async () => {
    const { code, stdout } = await verify("--period", "2026-03", "--format", "json");
    const review = JSON.parse(
      await linemeter(site.folder, "close", "--period", "2026-03", "--dry-run", "--format", "json"),
    );
    return [code, JSON.parse(stdout).map(Object.keys), review.some(({ kind }) => kind === "untrusted-counters")];
  };
  const listed = [1, [["device", "port", "line", "kind", "detail", "remedy"]], true];
  expect(await open()).toEqual(listed);
  expect((await verify("accept", "d", "frozen", "--period", "2026-03", "--reason", "Typo")).stderr).toMatch(
    /no open finding of kind frozen/,
  );
  await follow(site, (await findingsOf(site))[0], "verify accept");
  expect(await open()).toEqual([0, [], false]);
  expect((await verify("accepted")).stdout).toMatch(/1 +d +swapped +2026-03 +WHY/);
  await verify("reopen", "1", "--reason", "It was swapped after all");
  expect(await open()).toEqual(listed);
  expect(await linemeter(site.folder, "audit")).toMatch(
    /finding\.accepted.*finding\.reopened|finding\.reopened.*finding\.accepted/s,
  );
});
