import { expect, test } from "vitest";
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
  test("reviews March, waives, adjusts, closes, downloads and prints it", async () => {
    const { page } = await signedInAs(await startCarrier(), "billing");
    const [main, total] = [page.getByRole("main"), card(page, "Total")];
    await follow(menuOf(page), "Billing");
    await shows(main, "March 2026 has ended, and is still open for 2 ISPs");
    await follow(page, "Review March 2026 for Acme Net");

    // March has 743 hours. Three lines are 44.3, 25.725 and 51.73 GB over, at $100 each; eight cost $70.42.
    await shows(total, "$12,738.86");
    await shows(card(page, "To review before closing"), "a-over $4,430.00 of overage on a monthly charge of $70.42");

    await press(page, "Waive downstream overage on a-over");
    await submit(page, { Reason: "First month over" }, "Waive charge", "Waived $4,430.00, shown in March 2026");
    await shows(card(page, "Waivers"), "a-over", "In full");
    await press(page, "Add an adjustment");
    await submit(page, { Amount: "$8.85", Reason: "Goodwill" }, "Add adjustment", "Added −$8.85");
    await shows(total, "$8,300.01");

    await press(page, "Close period");
    const dialog = page.getByRole("dialog");
    await shows(dialog, "$8,300.01", "The review still lists 2 concerns");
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
    await submit(page, { Reason: "Settled" }, "Withdraw waiver", "The charge applies again");
    await press(page, "Withdraw the adjustment of −$8.85");
    await submit(page, { Reason: "Twice" }, "Withdraw adjustment", "None in this period");
    await follow(menuOf(page), "Billing");
    await shows(row(page, "March 2026").filter({ hasText: "Acme" }), "Closed", "$8,300.01");
    await shows(main, "still open for 1 ISP.");
  });
});
