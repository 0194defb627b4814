import { expect, test } from "vitest";
import { closePeriod } from "../../collector/billing/close.ts";
import {
  accessibilityFaults,
  card,
  describeInBrowser,
  follow,
  loaded,
  menuOf,
  row,
  shows,
  signedInAs,
  submit,
  tabTo,
} from "./browser.ts";
import { HTML_LINE, startCarrier } from "./carrier.ts";

describeInBrowser("by keyboard", () => {
  test("an ISP disputes two records, and billing upholds one beside its evidence and declines the other", async () => {
    const carrier = await startCarrier();
    await closePeriod(carrier.site, { period: "2026-03" }, { actor: "clerk", nowMs: Date.parse("2026-04-02T16:00Z") });
    const { page: isp } = await signedInAs(carrier, "isp");
    for (const [line, reason] of [
      ["a-near", HTML_LINE],
      ["a-over", "The modem was off"],
    ]) {
      await isp.goto("/billing/2026-03?kind=overage");
      await tabTo(isp, `Dispute downstream overage on ${line}`, "Enter");
      await isp.keyboard.type(reason);
      expect(await accessibilityFaults(isp)).toEqual([]);
      await isp.keyboard.press("Enter");
      await shows(card(isp, "Claim"), reason, "May 2 (clause 2.8)");
    }
    expect(await isp.getByRole("button", { name: /Uphold|Decline/ }).count()).toBe(0);

    const { page } = await signedInAs(carrier, "billing");
    await tabTo(page, "2 open disputes", "Enter");
    await tabTo(page, "Overage on a-over", "Enter");
    await shows(card(page, "Record"), "Billed $4,430.00");
    await shows(card(page, "Metering"), "100% of its time in service was metered");
    expect(await accessibilityFaults(page)).toEqual([]);
    await tabTo(page, "Uphold", "Enter", "Control+a");
    await page.keyboard.type("430");
    await page.keyboard.press("Tab");
    await page.keyboard.type("One day was counted twice\n");
    await shows(
      page.getByRole("main"),
      "Credited $430.00, shown in April 2026",
      "After corrections and waivers $4,000.00",
    );
    await page.setViewportSize({ width: 360, height: 740 });
    await expect
      .poll(() => page.evaluate(() => document.documentElement.scrollWidth), { timeout: 30_000 })
      .toBeLessThanOrEqual(360);
    await page.goto("/billing/disputes");
    await tabTo(page, "Overage on a-near", "Enter");
    await tabTo(page, "Decline", "Enter");
    await page.keyboard.type("The readings are sound\n");
    await shows(card(page, "Claim"), "Declined", "The readings are sound");

    await isp.goto("/billing/disputes");
    await shows(row(isp, "a-over"), "$4,430.00 $430.00 Upheld");
    expect(await accessibilityFaults(isp)).toEqual([]);
  });

  test("an ISP asks for a speed at a price that it sees first, and the NOC approves it", async () => {
    const carrier = await startCarrier();
    const { page: isp } = await signedInAs(carrier, "isp");
    await isp.goto("/lines/a-card-1");
    await tabTo(isp, "Request a change", "Enter", "ArrowDown", "Tab", "Enter");
    await shows(card(isp, "Requests"), "Disconnection Last day Apr 15");
    await tabTo(isp, "Withdraw the request for a-card-1", "Enter");
    await tabTo(isp, "Withdraw request", "Enter");
    await shows(card(isp, "Requests"), "Withdrawn");
    await tabTo(isp, "Request a change", "Enter");
    await tabTo(isp, "Speed down");
    await isp.keyboard.type("200 Mbps");
    await isp.keyboard.press("Tab");
    await isp.keyboard.type("20 Mbps");
    await shows(isp.getByRole("dialog"), "May 2026 $70.42 $94.66");
    expect(await accessibilityFaults(isp)).toEqual([]);
    await isp.keyboard.press("Enter");
    await shows(card(isp, "Requests"), "200 / 20 Mbps", "Open");

    const { page } = await signedInAs(carrier, "noc");
    await tabTo(page, "1 open request", "Enter");
    await shows(menuOf(page).locator("[aria-current]"), "Lines");
    expect(await accessibilityFaults(page)).toEqual([]);
    await tabTo(page, "Approve the request for a-card-1", "Enter");
    await shows(page.getByRole("dialog"), "May 2026 $70.42 $94.66");
    await tabTo(page, "Approve request", "Enter");
    await shows(page.getByRole("main"), "No open requests");
    await isp.reload();
    await shows(card(isp, "Service"), "200 / 20 Mbps");
  });

  test("the NOC graphs a card and plans maintenance, and an ISP sees only its own lines in it", async () => {
    const carrier = await startCarrier();
    const { page } = await signedInAs(carrier, "noc");
    await page.goto("/devices/dslam-1/ports");
    await tabTo(page, "dsl 1", "Enter");
    await shows(card(page, "Throughput"), "added up from 4 ports", "Peak down 1.08 Mbps");
    await shows(card(page, "Lines that load it most").getByRole("row").nth(1), "rival-1 Rival Online", "41.2%");
    await tabTo(page, "Today", "Enter");
    await shows(row(page, "rival-1"), "2.4 GB");

    await page.goto("/outages/maintenance");
    await tabTo(page, "Plan a window", "Enter");
    const window = {
      Name: "CHG-1",
      Device: "dslam-1",
      From: "2026-05-01 02:00",
      Until: "2026-05-01 04:00",
      Reason: "Rival's card",
    };
    await submit(page, window, "Save window", "Saved window");
    await shows(card(page, "What ISPs are told"), "Maintenance CHG-1 Rival Online");

    const { page: isp } = await signedInAs(carrier, "isp");
    await follow(menuOf(isp), "Outages");
    await tabTo(isp, "8 lines", "Enter");
    await shows(row(isp, "CHG-1"), "May 1, 02:00", "a-near");
    await loaded(isp);
    expect(await isp.content()).not.toMatch(/rival/i);
    expect(await accessibilityFaults(isp)).toEqual([]);
  });
});
