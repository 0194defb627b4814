import { expect, test } from "vitest";
import { putLine } from "../support/site.ts";
import {
  accessibilityFaults,
  card,
  describeInBrowser,
  follow,
  press,
  row,
  shows,
  showsOnReload,
  signedInAs,
  submit,
} from "./browser.ts";
import { startCarrier } from "./carrier.ts";

const PORTS = [1, 2, 3].map((n) => ({ port: `adsl 0/3/${n}`, perHour: 1e6 }));
const LIST = `line,isp,device,port,speed,start,subscriber,address,phone
L1,Acme Net,dslam-1,1-3-1,6M/768K,2025-01-01,"DOE, <b>JANE</b>",12 Elm St,(336) 555-0101
L3,Rival Online,dslam-1,1-3-3,6M/768K,2025-01-01,Al Roe,14 Elm St,(336) 555-0103`;

/** Tabs to the control with this name, and presses Enter. */
async function pressByKeyboard(page, name) {
  const nameOf = () => page.evaluate(() => document.activeElement.ariaLabel ?? document.activeElement.textContent);
  for (let tabs = 0; (await nameOf()) !== name; tabs++) {
    expect(tabs, `Tab never reached ${name}`).toBeLessThan(80);
    await page.keyboard.press("Tab");
  }
  await page.keyboard.press("Enter");
}

describeInBrowser("a new site", () => {
  test("is led by its checklist from a list of lines to the end of its trial, by keyboard", async () => {
    const carrier = await startCarrier({ lines: PORTS });
    const { page } = await signedInAs(carrier, "admin");
    const [main, checklist, faults] = [page.getByRole("main"), card(page, "Checklist"), []];
    await shows(checklist, /Import the lines\s*: to do/);
    await pressByKeyboard(page, "Start a trial");
    await page.keyboard.type("New site\n");
    await shows(main, "Trial mode since");

    putLine(carrier.site, "unlisted", { port: "spare" });
    await pressByKeyboard(page, "Import a file");
    await page
      .getByLabel("File", { exact: true })
      .setInputFiles({ name: "billing.csv", mimeType: "text/csv", buffer: Buffer.from(LIST) });
    await page.getByLabel("State as of").fill("2026-04-15");
    await pressByKeyboard(page, "Preview");
    await shows(main, 'lacks 1 line still in service and charged for: "unlisted"');
    await pressByKeyboard(page, "Import 2 rows");
    await shows(main, "2 added");

    await follow(main, "Match ports");
    await shows(main, "1-3-1 → adsl 0/3/1", "No pattern matches 1 line");
    await pressByKeyboard(page, "Confirm adsl {a-1}/{b}/{c}");
    faults.push(...(await accessibilityFaults(page)));
    await pressByKeyboard(page, "Confirm pattern");
    await shows(card(page, "Confirmed patterns"), "{a}-{b}-{c} → adsl {a-1}/{b}/{c}");
    await press(page, "Match port spare of unlisted");
    await submit(page, { "On the device": "adsl 0/3/2" }, "Confirm pattern", "Every line's port has been read");

    await follow(main, "See the checklist");
    await shows(checklist, /Match the ports\s*: done/, /Go live\s*: to do/);
    await pressByKeyboard(page, "End the trial");
    faults.push(...(await accessibilityFaults(page)));
    await page.getByLabel("Reason").pressSequentially("The figures agree\n");
    await shows(checklist, /Go live\s*: done/);
    expect([faults, await main.getByText("Trial mode since").count()]).toEqual([[], 0]);

    await page.goto("/lines?q=336.555.0101");
    await showsOnReload(page, row(main, "L1"), "DOE, <b>JANE</b>");
    await pressByKeyboard(page, "L1");
    await shows(card(page, "Subscriber"), "12 Elm St · (336) 555-0101");
    await pressByKeyboard(page, "Edit subscriber");
    await page.keyboard.press("Control+A");
    await page.keyboard.type("Jane Poe\n");
    await shows(card(page, "Subscriber"), "Jane Poe");

    const { page: theirs } = await signedInAs(carrier, "isp");
    await theirs.goto("/lines?q=elm");
    await shows(theirs.getByRole("main"), "1 line in this view", "Jane Poe");
  });
});
