import { expect, test } from "vitest";
import { hookServer } from "../support/notices.ts";
import {
  accessibilityFaults,
  card,
  describeInBrowser,
  follow,
  menuOf,
  press,
  row,
  shows,
  showsOnReload,
  signedInAs,
  submit,
} from "./browser.ts";
import { HTML_LINE, startCarrier } from "./carrier.ts";

describeInBrowser("a NOC user", () => {
  test("resends a notice, decides on measures, and sees a line named with HTML only as text", async () => {
    const hook = await hookServer();
    const enforcement = { mode: "approval", ceiling: "5000" };
    const acme = { notices: { webhook: hook.webhook }, overage: "order", enforcement };
    const { page } = await signedInAs(await startCarrier({ acme, enforcement: { every: "1s" } }), "noc");
    const main = page.getByRole("main");

    await page.goto("/notices/deliveries");
    await showsOnReload(page, card(page, "E-mails and webhooks"), /Acme Net .* Delivered Apr 15/);
    await page
      .getByRole("button", { name: /^Attempts/ })
      .last()
      .click();
    await shows(page.getByRole("dialog"), "Delivered at 2026-04-15 12:");
    await page.keyboard.press("Escape");
    await page
      .getByRole("button", { name: /^Resend/ })
      .last()
      .click();
    await submit(page, {}, "Send again", "again.");
    await expect
      .poll(() => hook.requests.filter(({ body }) => body === hook.requests[0].body), { timeout: 60_000 })
      .toHaveLength(2);
    expect(await accessibilityFaults(page)).toEqual([]);

    await follow(menuOf(page), "Enforcement");
    const waiting = card(page, "Waiting for approval");
    await showsOnReload(page, waiting, /(Awaits approval.*){2}/);
    expect(await accessibilityFaults(page)).toEqual([]);
    await press(waiting, "Approve the measure on a-over");
    await submit(page, {}, "Approve measure", "Approved the measure on a-over");
    await press(waiting, `Reject the measure on ${HTML_LINE}`);
    await submit(page, { Reason: "<b>Not now</b>" }, "Reject measure", `Rejected the measure on ${HTML_LINE}`);
    await showsOnReload(page, row(card(page, "Measures"), "a-over"), "Ordered");
    await press(page, "Exempt a line");
    await submit(page, { Line: HTML_LINE, Reason: "<b>Clinic</b>" }, "Exempt line", "is exempt");
    await shows(card(page, "Exempt lines"), "<b>Clinic</b>");
    await press(page, "Pull the brake");
    await submit(page, { Reason: "Ask `Pat`" }, "Stop new measures", /The brake is on, so no new .* Ask `Pat`/);
    await press(page, "Release the brake");
    await submit(page, { Reason: "Checked" }, "Release brake", /Pull the brake .* Released the brake/);

    await follow(card(page, "Exempt lines"), HTML_LINE);
    await shows(card(page, "Downstream use"), "38.28 GB");
    expect(await page.title()).toBe(`${HTML_LINE} · linemeter`);
    for (const path of [page.url(), "/", "/lines", "/notices", "/audit", "/enforcement", "/devices/dslam-1/ports"]) {
      await page.goto(path);
      await shows(main, HTML_LINE);
      expect(await main.locator("img, b").count()).toBe(0);
    }
  });

  test("dismisses a delivery that was given up", async () => {
    const hook = await hookServer(() => 410);
    const { page } = await signedInAs(await startCarrier({ acme: { notices: { webhook: hook.webhook } } }), "noc");
    await page.goto("/notices/deliveries");
    await showsOnReload(page, card(page, "E-mails and webhooks"), "Failed");
    await page
      .getByRole("button", { name: /^Dismiss/ })
      .last()
      .click();
    await submit(page, { Reason: "Told by telephone" }, "Dismiss delivery", "Dismissed the failed delivery");
    await shows(card(page, "E-mails and webhooks"), "Dismissed Apr 15");
  });

  test("must own to the risk before a port is shut, which its ISP sees, and can lift the restriction", async () => {
    const hook = await hookServer();
    const carrier = await startCarrier({
      lines: [{ id: "a-fibre", device: "switch-1", port: "p1", perHour: 100e6 }],
      acme: { notices: { webhook: hook.webhook }, overage: "restrict" },
      enforcement: { mode: "automatic", grace: "0s", every: "1s" },
      actions: [{ name: "restrict", webhook: hook.webhook, shuts: "yes" }],
      poll: { every: "1s" },
    });
    const { page } = await signedInAs(carrier, "noc");
    await showsOnReload(page, card(page, "Right now"), "1 measure to approve");
    await follow(page, "1 measure to approve");
    await press(card(page, "Waiting for approval"), "Approve the measure on a-fibre");
    await shows(page.getByRole("dialog"), "emergency calls");
    await press(page, "Approve measure");
    expect(await page.getByRole("dialog").locator("input:invalid").count()).toBe(1);
    await page.getByRole("checkbox").check();
    await submit(page, {}, "Approve measure", "Approved");
    await showsOnReload(page, row(card(page, "Measures"), "a-fibre"), "Restricted");

    const { page: ispPage } = await signedInAs(carrier, "isp");
    await follow(menuOf(ispPage), "Notices");
    await shows(card(ispPage, "Restrictions"), "a-fibre", "Port shut", "Restricted");

    await press(page, "Lift the restriction on a-fibre");
    await submit(page, { Reason: "They rang" }, "Lift restriction", "Lifting the restriction");
    await showsOnReload(page, row(card(page, "Measures"), "a-fibre"), "Lifted");
  });
});
