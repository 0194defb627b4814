import { expect, test } from "vitest";
import { statementsAsHtml } from "../../../../collector/billing/exports/statement-page.ts";
import { adjust, close, rendered, resettled, sell } from "../../../support/month-end.ts";
import { testSite } from "../../../support/site.ts";

const page = (site, options) =>
  rendered(site, { period: "2025-03" }, (statements) => statementsAsHtml(statements, options));

test("an open period is marked as a draft, and a closed one shows the last day to dispute it", async () => {
  const site = testSite({ carrier: { name: "Valley Telephone" } });
  sell(site, "line-1");
  expect(await page(site)).toContain("Draft.");
  await close(site, "2025-03");
  const closed = await page(site);
  for (const words of ["Valley Telephone", "Acme Net", "September 19, 2025", "$70.42", "line-1"])
    expect(closed).toContain(words);
  expect(closed).not.toContain("Draft.");
  expect(await page(resettled(site, { carrier: { name: "New Owner" } }))).toBe(closed);
});

test("a summary keeps the sums and leaves out the lines", async () => {
  const site = testSite();
  sell(site, "line-1");
  const summary = await page(site, { summary: true });
  expect(summary).toContain("$70.42");
  expect(summary).not.toContain("line-1");
});

test("user text is escaped, and the page loads no external resources", async () => {
  const markup = "</title><img src=x>";
  const site = testSite({
    carrier: { name: markup, address: markup, contact: markup },
    isps: [{ id: "acme", name: markup, tariff: "randolph-2020" }],
  });
  sell(site, markup);
  adjust(site, markup, "2025-03", "1", markup);
  await close(site, "2025-03");
  const html = await page(site);
  expect(html).toContain("&#60;img src=x&#62;");
  expect(html).not.toMatch(/<img|<script|<link|url\(|@import/);
});
