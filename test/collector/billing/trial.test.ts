import { expect, test } from "vitest";
import { withSnapshot } from "../../../collector/billing/snapshot.ts";
import { tryTerms } from "../../../collector/billing/trial.ts";
import { latestAuditId } from "../../../collector/ledger/audit.ts";
import { CLERK, close, overuse, resettled, sell } from "../../support/month-end.ts";
import { attempt } from "../../support/processes.ts";
import { testSite } from "../../support/site.ts";

async function tried(site, trial) {
  const { rows } = await withSnapshot(site, CLERK, (snapshot) => tryTerms(snapshot, { period: "2025-03", ...trial }));
  return rows.map(({ kind, current, tried }) => `${kind} ${current.toFixed(2)} ${tried.toFixed(2)}`);
}

function overItsLimit(...given) {
  const site = testSite(...given);
  sell(site, "a");
  overuse(site, "a", 1500);
  return site;
}

test("another reading is compared with a closed period's own terms, and nothing is stored", async () => {
  const first = overItsLimit();
  await close(first, "2025-03");
  const site = resettled(first, { isps: [{ id: "acme", tariff: "thacker-grigsby-2025" }] });
  const before = latestAuditId(site.ledger);
  expect(await tried(site, { interpretation: ["block_size=1 GB"] })).toEqual([
    "overage 150.00 0.20",
    "line 70.42 70.42",
    "total 220.42 70.62",
  ]);
  expect(latestAuditId(site.ledger)).toBe(before);
});

test("another tariff keeps the ISP's agreement, and brings its own revisions", async () => {
  const rates = (price) => ({ clause: "4", rows: [{ up_to: "1 Gbps", monthly: { "1-year": price } }] });
  const draft = {
    carrier: "Example",
    charging: { clause: "1", by: "days-in-service" },
    rates: rates("30"),
    revisions: [{ from: "2025-03-01", rates: rates("35") }],
  };
  const site = overItsLimit(
    { isps: [{ id: "acme", tariff: "randolph-2020", term: "1-year" }] },
    { "draft.yaml": draft },
  );
  expect(await tried(site, { tariff: "draft.yaml" })).toEqual([
    "overage 150.00 0.00",
    "line 39.27 35.00",
    "total 189.27 35.00",
  ]);
  expect((await tried(site, { tariff: "randolph-2020" })).at(-1)).toBe("total 189.27 189.27");
});

test.each([
  [[], "nothing to try"],
  [["blocks=1 GB"], "answers no open question"],
  [["block_size=large"], "block_size: "],
])("the answers %j are refused", async (interpretation, message) => {
  await expect(tried(testSite(), { interpretation })).rejects.toThrow(message);
});

test("the command prices the ISPs that it can, and names the others", async () => {
  const site = overItsLimit({ isps: ["acme", "other"].map((id) => ({ id, tariff: "randolph-2020" })) });
  sell(site, "b", { isp: "other", monthlyCharge: "50" });
  const ran = await attempt(site.folder, [
    "try",
    "--period",
    "2025-03",
    "--tariff",
    "us-lec-florida",
    "--format",
    "csv",
  ]);
  expect(ran).toMatchObject({
    code: 1,
    stdout: expect.stringContaining("other,total,50.00,50.00,0.00"),
    stderr: expect.stringContaining('acme is left out: line "a" has no monthly charge'),
  });
});
