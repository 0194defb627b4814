import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { shipped } from "../../common/shipped.ts";
import {
  accessibilityFaults,
  describeInBrowser,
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

/** The ids to try in the pages that take one, and the dialogs to open. */
const IDS = {
  "/lines/*": "a-card-1",
  "/outages/incidents/*": "1",
  "/billing/*": "2026-03",
  "/devices/*/ports": "dslam-1",
  "/devices/*/traffic": "dslam-1",
};
const QUERIES = { "/devices/*/traffic": "?port=dsl 1" };
const DIALOGS = {
  "/lines": ["Add a line"],
  "/lines/*": ["Order capacity", "Report an outage"],
  "/billing/*": ["Close period"],
  "/access": ["Create a token"],
};

/** Read from the menu's own table, so that a new page cannot be missed. */
const PAGES = readFileSync(shipped("collector/web/shell/sections.tsx"), "utf8")
  .match(/(?<=")\/[^"]*(?=": \w+Page)/g)
  // The test of disputes checks this one, once there is a dispute to show.
  .filter((pattern) => pattern !== "/billing/disputes/*");

describeInBrowser("every page", () => {
  test("passes axe-core in both themes, and fits a phone", async () => {
    const { page } = await signedInAs(await startCarrier(), "admin");
    await follow(menuOf(page), "Outages");
    await showsOnReload(page, page.getByRole("main"), "Network fault");
    await press(page, "File reports for incident 1");
    await submit(page, {}, "File reports", "Filed");

    expect(PAGES).toEqual(expect.arrayContaining(["/", ...Object.keys(IDS), ...Object.keys(DIALOGS)]));
    const faults = [];
    for (const pattern of [...PAGES, "/account", "/nowhere"]) {
      await page.setViewportSize({ width: 1280, height: 800 });
      await page.goto(pattern.replace("*", IDS[pattern]) + (QUERIES[pattern] ?? ""));
      faults.push(...(await accessibilityFaults(page)));
      for (const button of DIALOGS[pattern] ?? []) {
        await press(page, button);
        faults.push(...(await accessibilityFaults(page)));
        await page.keyboard.press("Escape");
      }
      await page.setViewportSize({ width: 360, height: 740 });
      const width = () => page.evaluate(() => document.documentElement.scrollWidth);
      await expect.poll(width, { message: pattern, timeout: 30_000 }).toBeLessThanOrEqual(360);
    }
    expect(faults).toEqual([]);
  });

  test("can be worked by keyboard, and keeps the chosen theme", async () => {
    const { page } = await signedInAs(await startCarrier({ lines: [] }), "noc");
    const focused = page.locator(":focus");
    await page.goto("/lines");
    await loaded(page);
    await page.keyboard.press("Tab");
    await shows(focused, "Skip to content");
    for (const key of ["Enter", "Tab", "Tab"]) await page.keyboard.press(key);
    await shows(focused, /^Add a line$/);
    await page.keyboard.press("Enter");
    await page.keyboard.type("a/b");
    expect(await page.getByRole("dialog").getByLabel("Line", { exact: true }).inputValue()).toBe("a/b");
    await page.keyboard.press("Escape");
    await shows(focused, /^Add a line$/);

    const background = () => page.evaluate(() => getComputedStyle(document.documentElement).backgroundColor);
    const light = await background();
    await press(page, "Dark theme");
    await page.reload();
    await loaded(page);
    expect(await background()).not.toBe(light);
  });
});
