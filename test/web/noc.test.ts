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
  showsOnReload,
  signedInAs,
  submit,
} from "./browser.ts";
import { startCarrier } from "./carrier.ts";

describeInBrowser("a NOC user", () => {
  test("is told which time a graph lacks, and gets no percentile of the rest", async () => {
    const carrier = await startCarrier();
    carrier.site.ledger.sql("UPDATE ports SET pruned_ms = ?").run(Date.parse("2026-04-05T03:59:59.999Z"));
    const { page } = await signedInAs(carrier, "noc");
    await page.goto(new URL("/lines/a-over", page.url()).href);
    await shows(
      card(page, "Throughput"),
      "from Apr 1, 00:00 to Apr 5, 00:00 are no longer kept",
      "percentile down unknown",
    );
  });

  test("finds a line that is over, orders capacity, and turns an incident into credits", async () => {
    const { page } = await signedInAs(await startCarrier(), "noc");
    const main = page.getByRole("main");
    await showsOnReload(page, main, /Over limit 3 .* Near limit 1 /);
    await shows(row(card(page, "Lines to watch"), "a-over"), "34.8 GB of 30 GB", "116%", "$480.00");
    expect(await menuOf(page).innerText()).not.toMatch(/Billing|Access/);

    // The view is in the address, and the export is of that view.
    await page.keyboard.press("/");
    await page.locator("input[type=search]:focus").fill("a-o");
    await page.waitForURL(/q=a-o/);
    await press(page, "Over limit");
    await press(page, "Line");
    expect(page.url()).toMatch(/\/lines\?q=a-o&level=over&sort=line$/);
    await page.reload();
    await shows(main, "1 line in this view");
    const csv = await download(page, "Export CSV");
    expect(csv).toContain("a-over");
    expect(csv).not.toContain("a-near");

    await follow(page, "a-over");
    await shows(card(page, "Downstream use"), "Used 34.8 GB Limit 30 GB Projected 71.", "Overage $480.00");
    await shows(card(page, "Throughput"), "95th percentile down 222 kbps");
    await shows(card(page, "Charges and their working"), "4,800 blocks");
    await card(page, "Downstream use").getByRole("figure").press("Home");
    await page.keyboard.press("ArrowRight");
    await shows(card(page, "Downstream use"), "Apr 2, 00:00 Used 2.4 GB Limit 30 GB");

    const plotted = card(page, "Throughput").locator("canvas");
    await plotted.scrollIntoViewIfNeeded();
    const { x, y } = await plotted.boundingBox();
    await page.mouse.move(x + 300, y + 50);
    await page.mouse.down();
    await page.mouse.move(x + 500, y + 50, { steps: 4 });
    await page.mouse.up();
    await page.waitForURL(/from=\d+&to=\d+/);

    await press(page, "Order capacity");
    expect(await page.getByRole("button", { name: "Order", exact: true }).isDisabled()).toBe(true);
    await fill(page.getByRole("dialog"), { Amount: "5 GB" });
    await shows(page.getByRole("dialog"), "$500.00 for April 2026", "$480.00 becomes $0.00");
    await submit(page, {}, "Order for $500.00", "Ordered 5 GB more for a-over");
    await shows(card(page, "Downstream use"), "Limit 35 GB");
    await page.getByRole("button", { name: /^Withdraw order/ }).click();
    await submit(page, { Reason: "Wrong line" }, "Withdraw order", "Withdrew order");
    await shows(card(page, "Downstream use"), "Limit 30 GB");

    await follow(menuOf(page), "Outages");
    await showsOnReload(page, card(page, "Incidents"), /Network fault Restored Apr 10, 08:00 6h 5 /);
    await press(page, "File reports for incident 1");
    await submit(page, {}, "File reports", "Filed 5 reports");
    const report = row(card(page, "Reports"), "a-card-1");
    await shows(report, "Apr 10, 14:00", "Credited", "−$0.59");

    // What is typed is the site's time too, and the credit is shown before it is saved.
    await report.getByRole("button", { name: /^Update/ }).click();
    await fill(page.getByRole("dialog"), { Restored: "2026-04-11 08:00" });
    await shows(page.getByRole("dialog"), "−$2.35");
    await submit(page, {}, "Save report", "Updated outage");
    await shows(report, "Apr 11, 08:00", "−$2.35");
    await shows(row(card(page, "Reports"), "a-card-2"), "−$0.59");

    await press(page, "Update outage incident-1 on a-card-2");
    await submit(page, { Cause: "Customer" }, "Save report", "Denied");
    await press(page, "File reports for incident 1");
    await submit(page, {}, "File reports", "The reports of incident-1 were up to date");
    await press(page, "Withdraw outage incident-1 on a-card-2");
    await submit(page, { Reason: "Not ours" }, "Withdraw report", "Withdrew outage incident-1 on a-card-2");
    await expect.poll(() => row(card(page, "Reports"), "a-card-").count(), { timeout: 60_000 }).toBe(4);

    await follow(page, "Maintenance");
    await press(page, "Plan a window");
    const window = { Name: "CHG-7", Device: "dslam-1", From: "2026-04-20 02:00", Until: "2026-04-20 04:00" };
    await submit(page, { ...window, Reason: "New firmware" }, "Save window", "Saved window CHG-7");
    await shows(row(page, "CHG-7"), "Apr 20, 02:00");
  });

  test("sells a port, changes, ends and withdraws the line, and imports a file after a preview", async () => {
    const { page, tolerate } = await signedInAs(await startCarrier(), "noc");
    const main = page.getByRole("main");
    await follow(menuOf(page), "Devices");
    await follow(page, "Unsold ports");
    await press(page, "Add a line on dslam-1, port dsl 3/1");
    tolerate(/\/api\/v1\/(lines|imports\/lines\S+) .* status of 4/);
    await fill(page.getByRole("dialog"), { Line: "a-new", "Speed down": "10 MB", "Speed up": "1 Mbps" });
    await press(page.getByRole("dialog"), "Add line");
    await shows(page.getByRole("alert"), "is a size, not a speed");
    await submit(page, { "Speed down": "10 Mbps" }, "Add line", "Added line a-new");

    await press(page, "Change the speed or port of a-new");
    await submit(
      page,
      { "Speed down (optional)": "20 Mbps", From: "2026-04-20", Reason: "Upgrade" },
      "Change line",
      "Changed",
    );
    await press(page, "End line a-new");
    await submit(page, { "Last day in service": "2026-05-31" }, "End line", "ends on May 31");
    await shows(card(page, "Service"), /Apr 20 May 31 .* 20 \/ 1 Mbps .* Apr 15 Apr 19 .* 10 \/ 1 Mbps/);
    await follow(page, "History");
    await shows(main, "noc-user", "Reason: Upgrade");
    await follow(page, "a-new");
    await press(page, "Withdraw line a-new");
    await submit(page, { Reason: "Never sold" }, "Withdraw line", "Withdrew line a-new");
    await shows(main, "9 lines");

    await page.goto("/devices/import");
    const preview = async (speed) => {
      const text = `line,isp,device,port,down,up,start\nb-1,acme,dslam-1,dsl 4/1,${speed},1 Mbps,2026-04-01\n`;
      const file = { name: "new.csv", mimeType: "text/csv", buffer: Buffer.from(text) };
      await page.getByLabel("File", { exact: true }).setInputFiles(file);
      await press(page, "Preview");
    };
    const isKnown = async () => (await page.request.get("/api/v1/lines/b-1")).ok();
    await preview("10");
    await shows(page.getByRole("alert"), "new.csv:2", "has no unit");
    await preview("10 Mbps");
    await shows(card(page, "Changes to import"), "Added 1", "b-1");
    expect(await isKnown()).toBe(false);
    await press(page, "Import 1 row");
    await shows(main, "Imported 1 row: 1 added");
    expect(await isKnown()).toBe(true);
  });

  test("pages through lines and the audit trail, and starts again when the view changes", async () => {
    const carrier = await startCarrier({ lines: [] });
    const { page } = await signedInAs(carrier, "noc");
    const main = page.getByRole("main");
    const rows = Array.from({ length: 60 }, (_, n) => `b-${n + 10},acme,d,p${n},10 Mbps,1 Mbps,2026-01-01`);
    await page.request.post("/api/v1/imports/lines", {
      headers: { "x-requested-with": "test", "content-type": "text/csv" },
      data: ["line,isp,device,port,down,up,start", ...rows].join("\n"),
    });
    await page.goto("/lines?sort=line");
    await showsOnReload(page, main, "1–50 of 60");
    await press(page, "Next");
    await shows(main, "51–60 of 60", "b-60");
    await press(page, "Line");
    await shows(main, "1–50 of 60", "b-69");

    await page.goto("/audit");
    await press(page, "Next page");
    await shows(main, "b-10");
    await press(page, "First page");
    await shows(main, "b-69");
    await page.goto("/audit?line=b-10&before=20");
    await press(page, "Stop showing only b-10");
    await shows(main, "b-69");
  });

  test("is told plainly when the collector stops answering", async () => {
    const carrier = await startCarrier();
    const { page, tolerate } = await signedInAs(carrier, "noc");
    await page.clock.install();
    await page.reload();
    await shows(page.getByRole("main"), /Updated 12:\d\d:\d\d/);
    tolerate(/net::ERR_/);
    await carrier.program.stop();
    await page.clock.fastForward("00:20");
    await shows(page.getByRole("alert"), "This page is out of date. It shows data from Apr 15, 12:");
    await shows(page.getByRole("main"), "Lines to watch");
    expect(await page.getByRole("main").innerText()).not.toContain("Updated");
    await follow(menuOf(page), "Lines");
    await shows(page.getByRole("alert"), /^The collector did not answer/);
  });
});
