import { expect, test } from "vitest";
import { closeUnlessHeld } from "../../../collector/billing/automatic.ts";
import { auditSince } from "../../../collector/ledger/audit.ts";
import { addNotice } from "../../../collector/ledger/notices.ts";
import { makeDigests } from "../../../collector/notices/digests.ts";
import { ISP_KINDS, makeNotice } from "../../../collector/notices/notice.ts";
import { endTrial, startTrial, trialOf } from "../../../collector/notices/trial-mode.ts";
import { testChannels } from "../../../collector/notices/trials.ts";
import { periodOf } from "../../../collector/site/isps.ts";
import { DAY_MS } from "../../../common/units.ts";
import { by, enforcing } from "../../support/enforcement.ts";
import { deliver, GB, hookServer, NOW, noticeSite, raise, START, use } from "../../support/notices.ts";
import { putLine } from "../../support/site.ts";

const reason = "a test";

async function trialSite() {
  const [isp, noc] = [await hookServer(), await hookServer()];
  const site = noticeSite(
    { webhook: isp.webhook },
    { noc: { webhook: noc.webhook }, projection: false, thresholds: [100] },
  );
  const put = (kind, nowMs, more = {}, to = "acme") =>
    addNotice(site.ledger, makeNotice(to, kind, [nowMs], { text: kind, ...more }, nowMs));
  const digests = () =>
    isp.requests.map(({ body }) =>
      JSON.parse(body)
        .notices.map(({ kind, line }) => line ?? kind)
        .sort(),
    );
  return { site, put, digests, noc };
}

test("no notice of any kind reaches an ISP, even one that was already queued, and the NOC is still told", async () => {
  const { site, put, digests, noc } = await trialSite();
  put("statement-closed", START);
  await makeDigests(site, () => START);
  startTrial(site, reason, by(START));
  for (const kind of Object.keys(ISP_KINDS)) put(kind, NOW, { urgent: true });
  put("device-unreachable", NOW, {}, null);
  await deliver(site);
  await expect(testChannels(site, "acme", by())).rejects.toThrow(/trial mode/);
  expect([digests(), noc.requests.length]).toEqual([[], 1]);
});

test("ending the trial sends one digest of what still holds, and accounts for the rest", async () => {
  const { site, put, digests } = await trialSite();
  startTrial(site, reason, by(START));
  put("statement-closed", START);
  put("maintenance-planned", START, { lapsesMs: START + DAY_MS });
  use(site, { over: 40n * GB, mistaken: 40n * GB });
  await raise(site);
  putLine(site, "mistaken", { down: "100 Mbps" });
  const held = [
    { isp: "acme", kind: "maintenance-planned", fate: "expired", count: 1 },
    { isp: "acme", kind: "statement-closed", fate: "sent", count: 1 },
    { isp: "acme", kind: "threshold", fate: "renewed", count: 2 },
  ];
  expect([trialOf(site, NOW).held, endTrial(site, { reason }, by())]).toEqual([held, held]);
  await raise(site);
  await deliver(site);
  expect(digests()).toEqual([["over", "statement-closed"]]);
  expect(auditSince(site.ledger, 0, 100).at(-1)).toMatchObject({ action: "trial.ended", after: { held } });
  expect(() => endTrial(site, { reason }, by())).toThrow(/not in trial mode/);
});

test("held notices can be discarded, but a line over its limit is still warned", async () => {
  const { site, put, digests } = await trialSite();
  startTrial(site, reason, by(START));
  put("credit-granted", NOW);
  use(site, { over: 40n * GB });
  await raise(site);
  endTrial(site, { reason, discard: true }, by());
  await raise(site);
  await deliver(site);
  expect(digests()).toEqual([["over"]]);
});

test("a trial lifts restrictions, orders nothing, and closes no period", async () => {
  const office = await enforcing({ "L-1": 40 });
  await office.tell();
  await office.restrict();
  startTrial(office.site, reason, by());
  expect(await office.run()).toMatchObject([{ state: "lifting" }]);

  const ordering = await enforcing({ "L-1": 40 }, { overage: "order", ceiling: "100000" });
  startTrial(ordering.site, reason, by());
  expect(await ordering.run()).toMatchObject([{ kind: "order", state: "dry-run" }]);

  const { site } = ordering;
  const isp = site.isps.get("acme");
  expect(await closeUnlessHeld(site, { isp, period: periodOf(site, isp, "2026-05") }, NOW)).toMatchObject({
    waitingFor: "the site is in trial mode",
  });
});
