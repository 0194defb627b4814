import { expect, test } from "vitest";
import { closePeriod } from "../../collector/billing/close.ts";
import { ingestPolls } from "../../collector/readings/ingest.ts";
import { startOfDay } from "../../collector/rules/calendar.ts";
import { resettled, sell } from "../support/month-end.ts";
import { poll, reading } from "../support/site.ts";
import {
  card,
  describeInBrowser,
  download,
  fill,
  follow,
  menuOf,
  press,
  row,
  shows,
  signedInAs,
  submit,
} from "./browser.ts";
import { HTML_LINE, startCarrier } from "./carrier.ts";

describeInBrowser("a billing user", () => {
  test("enters a quantity of a priced element, and withdraws it", async () => {
    const { page } = await signedInAs(await startCarrier(), "billing");
    await follow(menuOf(page), "Billing");
    await follow(page, "Review March 2026 for Acme Net");
    await press(page, "Enter a quantity");
    await page.getByRole("dialog").getByLabel("Element").selectOption({ label: "Site visit" });
    await shows(page.getByRole("dialog"), "$45.00 per visit (9)");
    await submit(page, { Quantity: "2" }, "Add charge", "Added $90.00, shown in March 2026");
    await shows(card(page, "Total"), "$12,828.86");
    await press(page, "Withdraw 2 × visit");
    await submit(page, { Reason: "Entered twice" }, "Withdraw charge", "Withdrew 2 × visit");
    await shows(card(page, "Total"), "$12,738.86");
  });

  test("tries another reading of the tariff", async () => {
    const { page } = await signedInAs(await startCarrier(), "billing");
    await follow(menuOf(page), "Billing");
    await follow(page, "Review March 2026 for Acme Net");
    await press(page, "Try a tariff");
    const dialog = page.getByRole("dialog");
    await fill(dialog, { "Interpretation (optional)": "overage_price=0" });
    await press(dialog, "Price the period");
    await shows(row(dialog, "Overage"), "$0.00");
    await shows(row(dialog, "Total"), "$12,738.86");
  });

  test("sees the sample that a percentile bill rests on", async () => {
    const percentile = { clause: "3", committed: "1 Mbps", price: "2.00" };
    const carrier = await startCarrier({ tariffs: { "randolph-2020": { percentile } } });
    const span = { start: "2026-04-01", monthlyCharge: "0" };
    sell(carrier.site, "business", span);
    const april = startOfDay(span.start, carrier.site.zone);
    let octets = 1;
    const counters = Array.from({ length: 2000 }, (_, slot) => {
      octets += (slot % 288) * 750_000;
      return [new Date(april + slot * 300_000).toISOString(), octets];
    });
    ingestPolls(
      carrier.site,
      counters.map(([time, down]) => poll([reading("business", time, down)])),
      april + 9 * 86_400_000,
    );
    const { page } = await signedInAs(carrier, "billing");
    await page.goto(`${carrier.url}/lines/business`);
    await shows(card(page, "Throughput"), "Percentile 95, as billed", "4.46 Mbps", "The sample that counts");
  });

  test("sees one limit for both directions, and orders capacity for it", async () => {
    const limits = { clause: "2", allowance: "30 GB", counts: "sum", block_size: "10 GB", block_price: "5" };
    const { page } = await signedInAs(await startCarrier({ tariffs: { "randolph-2020": { limits } } }), "billing");
    await follow(menuOf(page), "Lines");
    await shows(page.getByRole("main"), "of 30 GB, down and up", "shares the limit");
    await follow(page, "a-over");
    await shows(card(page, "Use in both directions"), "35.14 GB", "$5.00");
    await press(page, "Order capacity");
    await fill(page.getByRole("dialog"), { Direction: "Both directions", Amount: "10 GB" });
    await shows(page.getByRole("dialog"), "40 GB");
    await submit(page, {}, "Order for $5.00", "Ordered 10 GB more");
  });

  test("reviews March, waives, adjusts, closes, downloads and prints it", async () => {
    const { page, tolerate } = await signedInAs(await startCarrier(), "billing");
    const [main, total] = [page.getByRole("main"), card(page, "Total")];
    await follow(menuOf(page), "Billing");
    await shows(main, "March 2026 has ended, and is still open for 2 ISPs");
    await follow(page, "Review March 2026 for Acme Net");

    // March has 743 hours. Three lines are 44.3, 25.725 and 51.73 GB over, at $100 each; eight cost $70.42.
    await shows(total, "$12,738.86");
    await shows(card(page, "To review before closing"), "a-over $4,430.00 of overage on a monthly charge of $70.42");

    await press(page, "Waive downstream overage on a-over");
    await shows(page.getByRole("dialog"), "The ISP will read this");
    await submit(page, { Reason: "First month over" }, "Waive charge", "Waived $4,430.00, shown in March 2026");
    await shows(card(page, "Waivers"), "a-over", "In full");
    await press(page, "Add an adjustment");
    await submit(page, { Amount: "$8.85", Reason: "Goodwill" }, "Add adjustment", "Added −$8.85");
    await shows(total, "$8,300.01");

    await shows(card(page, "To review before closing"), "no notice of reaching the limit was raised");
    await press(page, "Close period");
    const dialog = page.getByRole("dialog");
    // Each of the two lines with overage left has a high overage, of which its ISP was never told.
    await shows(dialog, "$8,300.01", "The review still lists 4 concerns");
    await dialog.getByRole("checkbox").check();
    await submit(page, {}, "Close permanently", "Closed March 2026 at $8,300.01");
    await shows(main, "by billing-user. These records no longer change");
    expect(await page.getByRole("button", { name: "Close period" }).count()).toBe(0);

    const { totals } = JSON.parse(await download(page, "Download JSON"));
    expect(totals).toMatchObject([{ isp: "acme", status: "closed", amount: "8300.01" }]);
    expect(await download(page, "Download CSV")).toMatch(/a-over,overage,down,44300,.*4430\.00/);
    const [statement] = await Promise.all([page.waitForEvent("popup"), follow(page, "Print statement")]);
    await shows(statement.locator("body"), "Acme Net", "$8,300.01", HTML_LINE);

    // What is waived or withdrawn after closing leaves the total alone.
    await fill(page, { "Kind of record": "Overage" });
    await press(page, "Waive downstream overage on a-near");
    const waiver = { "Amount to waive (optional)": "72.50", Reason: "Disputed" };
    await submit(page, waiver, "Waive charge", "Waived $72.50, shown in April 2026");
    await press(page, "Withdraw the waiver on a-near");
    tolerate(/withdraw .* status of 409/);
    await submit(page, { Reason: "Settled" }, "Withdraw waiver", "closed period 2026-03 would be corrected by $72.50");
    await submit(page, {}, "Confirm the corrections", "The charge applies again");
    await press(page, "Withdraw the adjustment of −$8.85");
    await submit(page, { Reason: "Twice" }, "Withdraw adjustment", "closed period 2026-03 would be corrected by $8.85");
    await submit(page, {}, "Confirm the corrections", "None in this period");
    await follow(menuOf(page), "Billing");
    await shows(row(page, "March 2026").filter({ hasText: "Acme" }), "Closed", "$8,300.01");
    await shows(main, "still open for 1 ISP.");
  });

  test("restates a period that was closed under other terms, bills April in advance, and downloads the month's bill", async () => {
    const carrier = await startCarrier();
    const other = resettled(carrier.site, { isps: [{ id: "acme", tariff: "randolph-2020", discount: "10%" }] });
    await closePeriod(other, { period: "2026-03" }, { actor: "test", nowMs: Date.parse("2026-04-02T12:00Z") });
    const { page } = await signedInAs(carrier, "billing");
    await page.goto("/billing");
    await shows(
      card(page, "Closed periods that would be billed differently today"),
      "The settings have changed",
      "$56.34",
    );
    await press(page, "Restate March 2026");
    await submit(page, { Reason: "No discount was agreed" }, "Restate period", "March 2026 is corrected by $56.34");

    await page.goto("/billing/2026-04?isp=acme");
    await shows(card(page, "To review before closing"), "Restated by billing-user");
    await press(page, "Bill in advance");
    await shows(page.getByRole("dialog"), "8 records, $563.36");
    await submit(page, {}, "Freeze recurring charges", "Billed $563.36 in advance for April 2026");
    await page.goto("/billing/2026-03?isp=acme");
    expect(await download(page, "Month's bill")).toContain("2026-04/acme/line/a-over");
  });
});
