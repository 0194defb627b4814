import { expect, test } from "vitest";
import { saveOrder } from "../../collector/inventory/orders.ts";
import {
  card,
  describeInBrowser,
  download,
  fill,
  follow,
  loaded,
  menuOf,
  press,
  shows,
  showsOnReload,
  signedInAs,
  submit,
} from "./browser.ts";
import { startCarrier } from "./carrier.ts";

describeInBrowser("an ISP", () => {
  test("orders capacity, reports an outage and reads its bill, and sees nothing of its rival", async () => {
    const carrier = await startCarrier();
    const { page, tolerate } = await signedInAs(carrier, "isp");
    const [main, dialog] = [page.getByRole("main"), page.getByRole("dialog")];
    await showsOnReload(page, main, /Acme Net · 8 lines in service .* Over limit 2 /);
    expect(await main.innerText()).not.toContain("No readings");
    expect(await menuOf(page).getByRole("link").allInnerTexts()).toEqual([
      "Overview",
      "Lines",
      "Outages",
      "Billing",
      "Notices",
    ]);

    await follow(page, "a-near");
    await press(page, "Order capacity");
    await fill(dialog, { Amount: "1500.5 MB", For: "Every period until ended" });
    await shows(dialog, "$150.10 in every period from April 2026");
    await shows(dialog, "An order saves nothing", "cancel it free of charge within 1h");
    await submit(page, {}, "Order for $150.10", "Ordered 1.5 GB more");
    await shows(card(page, "Ordered capacity"), "From April 2026 on");
    await card(page, "Ordered capacity").getByRole("button", { name: /^End/ }).click();
    await submit(page, { "Last period": "May 2026" }, "End order", "April 2026 to May 2026");
    await card(page, "Ordered capacity")
      .getByRole("button", { name: /^Cancel/ })
      .click();
    await submit(page, {}, "Cancel the order", "Cancelled order");

    await press(page, "Report an outage");
    expect(await dialog.locator("input, select").count()).toBe(0);
    await submit(page, {}, "Report outage", "Outage reported at Apr 15, 12:");
    await shows(card(page, "Reported outages"), "Still out", "Awaits a cause", "$0.00 So far, if the carrier's fault");
    expect(await page.getByRole("button", { name: /Waive|Withdraw|Update|Change/ }).count()).toBe(0);

    await press(page, "Previous period");
    await shows(card(page, "Downstream use"), "Used 55.72 GB Limit 30 GB Overage $2,572.50");
    await page.goto("/billing/2026-03");
    await shows(card(page, "Total"), "$12,738.86");
    expect(await page.getByRole("button", { name: /Waive|Close|adjustment/ }).count()).toBe(0);
    expect(await download(page, "Download CSV")).not.toMatch(/rival/i);

    // Whichever period it looks at, it is offered no last period that has passed.
    const order = { id: "old", line: "a-card-1", direction: "down", bytes: 1n, from: "2026-02", through: null };
    saveOrder(carrier.site, order, { actor: "test", nowMs: 0 });
    await page.goto("/lines/a-card-1?period=2026-03");
    await press(page, "End order old");
    await submit(page, {}, "End order", "Order old ends with April 2026");
    await page.goto("/notices");
    await showsOnReload(page, main, "100% of limit");

    for (const path of [
      "/",
      "/lines",
      "/outages",
      "/outages/availability",
      "/requests",
      "/billing",
      "/billing/disputes",
      "/billing/2026-04",
      "/notices",
    ]) {
      await page.goto(path);
      await loaded(page);
      expect(await page.content()).not.toMatch(/rival/i);
    }
    for (const path of ["/devices", "/outages/maintenance", "/notices/deliveries"]) {
      await page.goto(path);
      await shows(main, "No such page");
    }
    tolerate(/\/api\/v1\/lines\/rival-1 .* status of 404/);
    await page.goto("/lines/rival-1");
    await shows(page.getByRole("alert"), /no line/i);
  });
});
