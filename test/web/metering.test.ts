import { expect, test } from "vitest";
import { linemeter } from "../support/processes.ts";
import { putLine } from "../support/site.ts";
import {
  accessibilityFaults,
  card,
  describeInBrowser,
  fill,
  follow,
  press,
  row,
  shows,
  showsOnReload,
  signedInAs,
  submit,
} from "./browser.ts";
import { startCarrier } from "./carrier.ts";

describeInBrowser("a NOC user", () => {
  test("sees what is not metered, and renames, meters again and accepts, each after a preview", async () => {
    const lines = [1, 2, 3].map((n) => ({ id: `a-${n}`, port: `dsl 1/${n}`, perHour: 20e6 }));
    const carrier = await startCarrier({ lines: [...lines, { port: "dsl 1/4", perHour: 5e6 }] });
    putLine(carrier.site, "misspelt", { port: "DSL 1/4" });
    putLine(carrier.site, "absent", { port: "dsl 9/9" });
    await linemeter(
      carrier.site.folder,
      "remeter",
      "dslam-1",
      "--port",
      "dsl 1/[1-3]",
      "--from",
      "2026-03-01",
      "--swap",
      "--reason",
      "A guess",
    );
    const { page } = await signedInAs(carrier, "noc");
    const [findings, dialog] = [card(page, "Findings"), page.getByRole("dialog")];
    await showsOnReload(page, page.getByRole("main"), /Metered now 3 Of 5 lines in service/);

    await page.goto("/devices");
    await follow(page, "Check the meter");
    await shows(findings, /unread-port .*probably "dsl 1\/4"/, "swapped");
    expect(await accessibilityFaults(page)).toEqual([]);

    await press(page, "Withdraw fact 1");
    await fill(dialog, { Reason: "It was wrong" });
    await press(dialog, "Preview");
    await shows(row(dialog, "2026-03"), "3 lines", /\+44\.1\d GB −44\.1\d GB .\$3,5\d\d/);
    await submit(page, {}, "Withdraw fact", "Withdrew fact 1.");

    await press(page, "Rename");
    await fill(dialog, {
      What: "A port",
      Device: "dslam-1",
      "Old name": "DSL 1/4",
      "New name": "dsl 1/4",
      Reason: "A typo",
    });
    await press(dialog, "Preview");
    await shows(row(dialog, "2026-03"), "1 line", /\+3\.7\d GB/);
    await submit(page, {}, "Rename", "DSL 1/4 is now dsl 1/4.");

    await press(page, "Meter a device again");
    await fill(dialog, { Device: "dslam-1", From: "2026-04-01", Reason: "To be sure" });
    await press(dialog, "Preview");
    await shows(dialog, "No line's bytes change.");
    await submit(page, {}, "Meter again", "Metered dslam-1 again.");

    await press(page, "Accept unread-port on dslam-1");
    await submit(page, { Reason: "Not installed yet" }, "Accept finding", "Accepted unread-port on dslam-1.");
    await shows(findings, "Nothing is wrong");
    await shows(card(page, "Accepted findings"), "noc-user: Not installed yet");
  });
});
