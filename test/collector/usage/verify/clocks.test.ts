import { expect, test } from "vitest";
import { saveAgent, savePollHealth } from "../../../../collector/ledger/agents.ts";
import { verifySite } from "../../../../collector/usage/verify/report.ts";
import { report } from "../../../support/delivery.ts";
import { AFTER, plant, subscribers, timeOf } from "../../../support/plant.ts";
import { poll } from "../../../support/site.ts";

test("a device whose agent's clock is off is named, with the amount", async () => {
  const site = await plant(subscribers(1));
  const seen = {
    version: "1",
    address: null,
    seenMs: timeOf(500),
    deliveredThroughMs: timeOf(500),
    spool: report().spool,
  };
  saveAgent(site.ledger, { name: "east", clockSkewMs: -180_000, ...seen });
  savePollHealth(site.ledger, "east", poll([], { device: "d", startedMs: timeOf(500) }), AFTER);
  expect((await verifySite(site, {}, timeOf(500))).findings).toMatchObject([
    { kind: "agent-clock", detail: expect.stringContaining("3m behind") },
  ]);
});
