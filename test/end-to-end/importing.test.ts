import { expect, test } from "vitest";
import { LINES, lineRow } from "../support/imports.ts";
import { attempt, linemeter } from "../support/processes.ts";
import { putLine, testSite } from "../support/site.ts";

test("a clerk previews a file, is refused a bad one, and imports from standard input", async () => {
  const good = LINES + lineRow("=sum", { port: "007" });
  const { folder } = testSite({}, { "good.csv": good, "bad.csv": good + lineRow("b", { down: "fast" }) });
  expect(await linemeter(folder, "import", "lines", "good.csv", "--dry-run")).toMatch(
    /^add =sum: .*\n.*1 line would be added/,
  );
  const refused = await attempt(folder, ["import", "lines", "bad.csv"]);
  expect(refused).toMatchObject({ code: 1, stdout: "", stderr: expect.stringContaining('bad.csv:3: down: "fast"') });
  const piped = await attempt(folder, ["import", "lines", "-"], { input: good });
  expect(piped.stdout).toBe("standard input: 1 line added, 0 changed, 0 unchanged.\n");
});

test("what is entered by command is listed in a form that imports unchanged, and is audited", async () => {
  const site = testSite();
  putLine(site, "b");
  const run = (words) => linemeter(site.folder, ...words.split(" "));
  await run("lines add =a --isp acme --device d --port 1/1 --down 1.5Mbps --up 768kbps --start 2025-01-01");
  await run("order add o1 --line =a --direction down --amount 1001KB --from 2025-03");
  await run("outage report t1 --line =a b --reported 2025-11-02T01:30-05:00");
  await run("outage restore t1 --at 2025-11-02T08:00:00.250 --cause company");
  await run("adjust add j1 --isp acme --period 2025-03 --amount -5.10 --reason goodwill");
  const listings = { lines: "lines", order: "orders", outage: "outages", adjust: "adjustments" };
  for (const [command, kind] of Object.entries(listings)) {
    site.write("listed.csv", await run(`${command} --format csv`));
    const summary = JSON.parse(await run(`import ${kind} listed.csv --format json`));
    expect(summary).toMatchObject({ added: 0, changed: 0, unchanged: /^(lines|outages)$/.test(kind) ? 2 : 1 });
  }
  await run("withdraw order o1 --reason mistake");
  expect(JSON.parse(await run("audit --line =a --limit 2 --format json"))).toMatchObject([
    { action: "order.withdrawn", subject: "o1", reason: "mistake" },
    { action: "outage.changed", change: "restored (none) -> 2025-11-02 08:00, cause (none) -> company" },
  ]);
});
