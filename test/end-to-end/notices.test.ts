import { Webhook } from "standardwebhooks";
import { expect, test } from "vitest";
import { acme, GB, hookServer, noticesOf, SECRET, use } from "../support/notices.ts";
import { attempt, eventually, linemeter, serve } from "../support/processes.ts";
import { testSite } from "../support/site.ts";

/** Two lines, one of them at its limit, in a period that is about half gone whatever today's date. */
function midPeriod(notices) {
  const nowMs = Date.now();
  const isp = { ...acme({ projection: "no", ...notices }), bill_day: ((new Date(nowMs).getUTCDate() + 13) % 28) + 1 };
  const site = testSite({ isps: [isp], collector: { listen: "127.0.0.1:0" }, notices: { every: "1s" } });
  use(site, { a: 30n * GB, b: GB }, { fromMs: nowMs - 3 * 86_400_000, toMs: nowMs - 1000 });
  return site;
}

const listed = async (site, ...words) =>
  JSON.parse(await linemeter(site.folder, "notices", ...words, "--format", "json"));

test("a collector that is killed in mid-delivery sends the same digest again, and nothing twice after that", async () => {
  const { webhook, requests } = await hookServer((nth) => nth > 1 && 204);
  const site = midPeriod({ webhook });
  const first = serve(site.folder, ["collector"]);
  await eventually(() => expect(requests).toHaveLength(1));
  await first.stop("SIGKILL");
  const second = serve(site.folder, ["collector"]);
  await eventually(() => expect(noticesOf(site, { isp: "acme" })[0].state).toBe("delivered"));

  const id = requests[0].headers["webhook-id"];
  await linemeter(site.folder, "notices", "resend", id);
  await eventually(() => expect(requests).toHaveLength(3));
  expect(await second.stop("SIGTERM")).toBe(0);
  for (const { body, headers } of requests) {
    expect([headers["webhook-id"], body]).toEqual([id, requests[0].body]);
    expect(new Webhook(SECRET).verify(body, headers).notices).toHaveLength(2);
  }
  expect((await listed(site, "show", id)).map(({ outcome }) => outcome)).toEqual(["unknown", "delivered", "delivered"]);
  expect(await listed(site, "deliveries")).toMatchObject([{ id, isp: "acme", notices: 2, state: "delivered" }]);
  expect(await listed(site, "list", "--line", "a", "--limit", "1")).toMatchObject([
    { kind: "threshold", threshold: 100, used_bytes: "30000000000", state: "delivered" },
  ]);
  expect(await linemeter(site.folder, "notices", "show", id, "--body")).toBe(`${requests[0].body}\n`);
});

test("preview shows what is coming and changes nothing, and test says what each channel answered", async () => {
  const { webhook, requests } = await hookServer((nth) => (nth === 1 ? 204 : 401));
  const site = midPeriod({ webhook });
  expect(await linemeter(site.folder, "notices", "preview")).toMatch(
    /^Subject: Acme Net.*Line a, down.*30 GB of 30 GB/s,
  );
  expect([noticesOf(site), requests]).toEqual([[], []]);
  const tried = () => attempt(site.folder, ["notices", "test", "--isp", "acme"]);
  expect(await tried()).toMatchObject({ code: 0, stderr: expect.stringContaining("HTTP 204") });
  expect(await tried()).toMatchObject({ code: 1, stderr: expect.stringContaining("HTTP 401") });
  expect(new Webhook(SECRET).verify(requests[0].body, requests[0].headers).notices).toMatchObject([{ kind: "test" }]);
  expect((await attempt(site.folder, ["notices", "test", "--noc"])).stderr).toContain("no channel to the NOC");
});
