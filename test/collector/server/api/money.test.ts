import { expect, test, vi } from "vitest";
import { closePeriod } from "../../../../collector/billing/close.ts";
import { latestAuditId } from "../../../../collector/ledger/audit.ts";
import { fresh, NOW, staff, testApi } from "../../../support/api.ts";
import { putLine } from "../../../support/site.ts";

test("an edit of a closed period answers with its dollars, and can be told to stop instead", async () => {
  const api = await testApi();
  putLine(api.site, "a");
  await closePeriod(api.site, { period: "2026-03" }, staff());
  const [ask, key, before] = [api.as("noc"), fresh(), latestAuditId(api.site.ledger)];
  const end = (allow, day = "2026-02-10") =>
    ask("POST /lines/a/end", { end: day }, { ...key, "allow-corrections": allow });
  const stopped = await end("no");
  expect([stopped.status, stopped.json.message]).toEqual([
    409,
    expect.stringMatching(/2026-03 would be corrected by -\$70.42/),
  ]);
  expect((await end("perhaps")).status).toBe(400);
  expect(latestAuditId(api.site.ledger)).toBe(before);
  expect((await end("yes")).json.corrections).toEqual([
    { isp: "acme", period: "2026-03", shown_in: "2026-04", records: 1, amount: "-70.42", charged: "0.00" },
  ]);
  const file = Buffer.from("line,isp,device,port,down,up,start\na,acme,dslam-1,a,10 Mbps,1 Mbps,2025-01-01\n");
  expect((await ask("POST /imports/lines?dry_run=true", file)).json.corrections).toMatchObject([{ amount: "70.42" }]);
});

test("an ISP can cancel its own order for a short time, and cannot order more than the line could carry", async () => {
  const api = await testApi({ billing: { cancel_orders_within: "10m" } });
  putLine(api.site, "a");
  const [isp, noc] = [api.as("isp"), api.as("noc")];
  const place = (ask, amount, price) => ask("POST /lines/a/orders", { direction: "down", amount, price }, fresh());
  const cancel = async ({ json }) => (await isp(`POST /lines/a/orders/${json.order.id}/cancel`)).status;
  const huge = await place(isp, "5000 GB", "500000.00");
  expect([huge.status, huge.json.message]).toEqual([400, expect.stringMatching(/\$500,000.00.*could carry only/)]);

  const [first, second, staffs] = [
    await place(isp, "1 GB", "100"),
    await place(isp, "1 GB", "100"),
    await place(noc, "1 GB"),
  ];
  expect([await cancel(first), await cancel(staffs)]).toEqual([200, 403]);
  vi.setSystemTime(NOW + 600_000);
  expect(await cancel(second)).toBe(403);
  expect((await isp("GET /lines/a")).json.orders).toMatchObject([{ cancel_until: null }, { cancel_until: null }]);
});

test("a charge that the NOC sets through the API is in the review", async () => {
  const api = await testApi();
  putLine(api.site, "a");
  await api.as("noc")("POST /lines/a/change", { from: "2026-02-01", monthly_charge: "1.00" });
  const { reviews } = (await api.as("billing")("GET /periods/2026-03/review?isp=acme")).json;
  expect(reviews[0].groups.find(({ kind }) => kind === "rate-set").concerns).toMatchObject([{ line: "a" }]);
});
