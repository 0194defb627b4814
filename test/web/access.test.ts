import { expect, test } from "vitest";
import { eventually } from "../support/processes.ts";
import {
  accessibilityFaults,
  describeInBrowser,
  fill,
  follow,
  menuOf,
  openBrowser,
  press,
  row,
  shows,
  submit,
} from "./browser.ts";
import { startCarrier } from "./carrier.ts";

const PASSWORD = "twelve or more letters";

describeInBrowser("access", () => {
  test("the first link makes an administrator, who adds a user and a token", async () => {
    const { url, program } = await startCarrier({ lines: [] });
    const { page, tolerate } = await openBrowser(url);
    const [main, dialog] = [page.getByRole("main"), page.getByRole("dialog")];
    const first = await eventually(() => /http\S+\/welcome#[\w-]+/.exec(program.stdout + program.stderr)[0]);
    await page.goto(first);
    await fill(page, { Name: "root", "New password": PASSWORD, "Confirm new password": `${PASSWORD}!` });
    await press(page, "Save and sign in");
    await shows(page.getByRole("alert"), "The two passwords differ");
    expect(await accessibilityFaults(page)).toEqual([]);
    await fill(page, { "Confirm new password": PASSWORD });
    await press(page, "Save and sign in");
    await shows(main, "No lines in service", "No agent has reported yet");
    expect(page.url()).toBe(`${url}/`);

    await follow(menuOf(page), "Access");
    await press(page, "Create a token");
    await fill(dialog, { Name: "reports", Role: "Billing" });
    await press(dialog, "Create token");
    const authorization = `Bearer ${await dialog.getByLabel("Token", { exact: true }).inputValue()}`;
    const statusWithToken = async () => (await fetch(`${url}/api/v1/periods`, { headers: { authorization } })).status;
    expect(await statusWithToken()).toBe(200);
    await press(dialog, "Done");
    await press(page, "Revoke reports");
    await submit(page, {}, "Revoke token", "Revoked reports");
    expect(await statusWithToken()).toBe(401);

    await press(page, "Add a user");
    await fill(dialog, { Name: "desk", Role: "ISP", ISP: "Acme Net" });
    await press(dialog, "Add user");
    const link = await dialog.getByLabel("One-time link").inputValue();
    await press(dialog, "Done");
    await shows(row(page, "desk"), "ISP: Acme Net", "Not chosen yet");

    tolerate(/\/api\/v1\/(session|lines|links\/check)\S* .* status of 4/);
    await press(page, "Sign out");
    await shows(main, "Forgotten your password?");
    await page.goto(first);
    await shows(main, "This link does not work");
    await page.goto(link);
    await fill(page, { "New password": PASSWORD, "Confirm new password": PASSWORD });
    await press(page, "Save and sign in");
    await shows(main, "Acme Net · 0 lines in service");

    // When a session ends, signing in again leads back to the same view.
    await page.context().clearCookies();
    await follow(menuOf(page), "Lines");
    await shows(main, "Your session has ended");
    await fill(page, { Name: "desk", Password: "not the password" });
    await page.keyboard.press("Enter");
    await shows(page.getByRole("alert"), /password/);
    expect(await accessibilityFaults(page)).toEqual([]);
    await fill(page, { Password: PASSWORD });
    await page.keyboard.press("Enter");
    await page.getByRole("heading", { name: "Lines", exact: true }).waitFor();

    await page.getByRole("link", { name: /^desk/ }).click();
    await fill(page, {
      "Current password": PASSWORD,
      "New password": `new ${PASSWORD}`,
      "Confirm new password": `new ${PASSWORD}`,
    });
    await press(page, "Save password");
    await shows(main, "Your password is changed");
  });
});
