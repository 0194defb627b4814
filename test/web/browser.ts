import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import axe from "axe-core";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, describe, expect, onTestFinished } from "vitest";
import { eventually, missing } from "../support/processes.ts";

const OFFLINE = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"];
const TIMEOUT_MS = 60_000;

let browser = null;

/** A suite whose tests share one Chromium. Each page still has its own cookies and storage. */
export function describeInBrowser(name, defineTests) {
  describe.skipIf(missing("chromium"))(name, { timeout: 600_000 }, () => {
    beforeAll(async () => {
      const executablePath = execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();
      browser = await chromium.launch({ executablePath, args: OFFLINE });
    });
    afterAll(() => browser?.close());
    defineTests();
  });
}

/**
 * A page in a browser whose zone is not the site's. The test fails on any console error, policy violation, script
 * dialog or request to another origin. The browser logs each refused request, so `tolerate` names those expected.
 */
export async function openBrowser(url) {
  const context = await browser.newContext({
    baseURL: url,
    timezoneId: "Asia/Tokyo",
    viewport: { width: 1440, height: 900 },
    reducedMotion: "reduce",
  });
  context.setDefaultTimeout(TIMEOUT_MS);
  const [errors, tolerated] = [[], []];
  context.on("console", (note) => note.type() === "error" && errors.push(`${note.location().url} ${note.text()}`));
  context.on("weberror", (thrown) => errors.push(thrown.error().stack));
  context.on("dialog", (dialog) => errors.push(`A script opened a dialog: ${dialog.message()}`) && dialog.dismiss());
  context.on("request", (request) => request.url().startsWith(url) || errors.push(`Asked for ${request.url()}`));
  await context.addInitScript(() =>
    addEventListener("securitypolicyviolation", (event) => console.error(`Policy: ${event.violatedDirective}`)),
  );
  onTestFinished(async () => {
    await context.close();
    expect(errors.filter((error) => !tolerated.some((pattern) => pattern.test(error)))).toEqual([]);
  });
  return { page: await context.newPage(), tolerate: (pattern) => tolerated.push(pattern) };
}

export async function signedInAs(carrier, role) {
  const opened = await openBrowser(carrier.url);
  await opened.page.goto(carrier.linkFor(role));
  await opened.page.getByRole("heading", { name: "Overview" }).waitFor();
  return opened;
}

/** Waits until a part of the page says all of `texts`. */
export function shows(part, ...texts) {
  return eventually(async () => {
    const said = (await part.allInnerTexts()).join(" ").replace(/\s+/g, " ");
    for (const text of texts) expect(said).toMatch(text);
  }, TIMEOUT_MS);
}

/** For what a background job brings about, which the page would otherwise show only at its next refresh. */
export function showsOnReload(page, part, text) {
  return eventually(async () => {
    await page.reload();
    await loaded(page);
    expect((await part.allInnerTexts()).join(" ").replace(/\s+/g, " ")).toMatch(text);
  }, TIMEOUT_MS);
}

export async function loaded(page) {
  await page.locator("h1").waitFor();
  await eventually(async () => expect(await page.locator("[aria-busy]").count()).toBe(0), TIMEOUT_MS);
}

export const card = (page, name) => page.getByRole("region", { name, exact: true });
export const row = (part, text) => part.getByRole("row").filter({ hasText: text });
export const press = (part, name) => part.getByRole("button", { name, exact: true }).click();
export const follow = (part, name) => part.getByRole("link", { name, exact: true }).first().click();
export const menuOf = (page) => page.getByRole("navigation", { name: "Main" });

/** Presses Tab until the control with this name has the focus, and then presses `keys`. */
export async function tabTo(page, name, ...keys) {
  await page
    .getByText(name, { exact: true })
    .or(page.getByLabel(name, { exact: true }))
    .first()
    .waitFor();
  const focusedName = () =>
    page.evaluate(() => {
      const { ariaLabel, labels, textContent } = document.activeElement;
      return ariaLabel ?? labels?.[0]?.textContent ?? textContent.trim();
    });
  for (let presses = 0; (await focusedName()) !== name; presses++) {
    expect(presses, `Tab reaches ${name}`).toBeLessThan(150);
    await page.keyboard.press("Tab");
  }
  for (const key of keys) await page.keyboard.press(key);
}

/** Fills in fields by their labels, choosing from those that are lists. */
export async function fill(part, values) {
  for (const [label, value] of Object.entries(values)) {
    const field = part.getByLabel(label, { exact: true });
    const isList = await field.evaluate((element) => element.tagName === "SELECT");
    await (isList ? field.selectOption({ label: value }) : field.fill(value));
  }
}

/** Fills in the open dialog, submits it, and waits for the confirmation. */
export async function submit(page, values, button, confirmation) {
  await fill(page.getByRole("dialog"), values);
  await press(page.getByRole("dialog"), button);
  await shows(page.getByRole("main"), confirmation);
}

export async function download(page, name) {
  const [file] = await Promise.all([page.waitForEvent("download"), follow(page, name)]);
  return readFileSync(await file.path(), "utf8");
}

/** What axe-core finds wrong with the page as it stands, in both themes. */
export async function accessibilityFaults(page) {
  await loaded(page);
  if (!(await page.evaluate(() => "axe" in window))) await page.evaluate(axe.source);
  const faults = [];
  // Only colours differ between the themes.
  for (const [colorScheme, options] of [
    ["light", {}],
    ["dark", { runOnly: ["color-contrast", "link-in-text-block"] }],
  ]) {
    await page.emulateMedia({ colorScheme });
    // Left to itself, axe would fetch the style sheets, which the policy forbids.
    const { violations } = await page.evaluate((asked) => window.axe.run(asked), {
      ...options,
      preload: false,
      resultTypes: ["violations"],
    });
    for (const { id, nodes } of violations) faults.push(`${page.url()}, ${colorScheme}: ${id} at ${nodes[0].html}`);
  }
  return faults;
}
