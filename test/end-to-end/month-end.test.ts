import { existsSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { findStatement } from "../../collector/ledger/statements.ts";
import { billed, close, exported, overuse, sell, sellLongAgo, siteOfLines } from "../support/month-end.ts";
import { attempt, eventually, linemeter, missing, PROGRAM, serve, start } from "../support/processes.ts";
import { scratch } from "../support/scratch.ts";
import { putLine, testSite } from "../support/site.ts";

const MARCH = ["--period", "2025-03"];
const isClosed = (site) => findStatement(site.ledger, "acme", "2025-03") !== undefined;

test("a clerk reviews, waives, closes, exports and prints a period", async () => {
  const site = testSite();
  sell(site, "a");
  overuse(site, "a", 1000);
  const run = (...words) => linemeter(site.folder, ...words);
  expect(await run("close", ...MARCH, "--dry-run")).toContain("a: $100.00 of overage on a monthly charge of $70.42");
  expect(isClosed(site)).toBe(false);
  await run("waive", "a", ...MARCH, "--amount", "$40", "--reason", "First offence");
  expect(JSON.parse(await run("waive", "--list", ...MARCH, "--format", "json"))).toMatchObject([{ amount: "40.00" }]);
  await run("close", ...MARCH);
  expect(await run("bill", ...MARCH)).toContain("acme 2025-03 (closed): 5 records, $130.42");
  await run("bill", ...MARCH, "--kind", "transfer,overage", "--format", "csv", "--output", "march.csv");
  expect(readFileSync(site.path("march.csv"), "utf8")).toBe(
    await exported(site, { period: "2025-03", kinds: ["transfer", "overage"] }),
  );
  expect(await run("statement", ...MARCH)).toContain("First offence");
  expect(await run("statement", "--list")).toMatch(/2025-03 .* closed +5 +\$130\.42/);
});

test("a bill that fails at its last line prints nothing and writes no file", async () => {
  const site = siteOfLines(2000);
  putLine(site, "too-fast", { down: "10 Gbps" });
  for (const output of [[], ["--output", "march.csv"]]) {
    const { code, stdout, stderr } = await attempt(site.folder, ["bill", ...MARCH, "--format", "csv", ...output]);
    expect([code, stdout, stderr]).toEqual([1, "", expect.stringContaining("too-fast")]);
  }
  expect(existsSync(site.path("march.csv"))).toBe(false);
});

test("a SIGKILL in the closing transaction leaves the period open, and it closes whole afterwards", async () => {
  const site = siteOfLines(2000);
  const { db } = site.ledger;
  const open = await exported(site, { period: "2025-03" });
  // Stalls the transaction at its last step, when the statement and its pages have been written.
  db.exec(
    `CREATE TRIGGER stall BEFORE INSERT ON audit BEGIN SELECT count(*) FROM lines a, lines b, lines c, lines d WHERE a.id < d.id; END`,
  );
  const closing = serve(site.folder, ["close", ...MARCH]);
  await eventually(() =>
    expect(db.prepare("SELECT * FROM marks WHERE name = 'usage.watched_through'").get()).toBeDefined(),
  );
  db.pragma("busy_timeout = 0");
  await eventually(() => expect(() => site.ledger.write(() => {})).toThrow("another command is writing"));
  await closing.stop("SIGKILL");
  db.pragma("busy_timeout = 30000");
  db.exec("DROP TRIGGER stall");
  expect(isClosed(site)).toBe(false);
  expect(db.prepare("SELECT count(*) FROM statement_pages").pluck().get()).toBe(0);
  await linemeter(site.folder, "close", ...MARCH);
  expect((await billed(site, "2025-03")).totals).toMatchObject([{ status: "closed", count: 6000 }]);
  expect(await exported(site, { period: "2025-03" })).toBe(open);
});

test.skipIf(process.platform !== "linux" || missing("script")).each([
  ["n\n", [], false],
  ["y\n", [], true],
  ["", ["--yes"], true],
])("on a terminal, the answer %j with the flags %j closes the period: %s", async (input, flags, closes) => {
  const site = testSite();
  sellLongAgo(site);
  const command = `"$NODE" "$PROGRAM" close ${[...MARCH, ...flags].join(" ")}`;
  const env = { NODE: process.execPath, PROGRAM };
  const terminal = start("script", ["-qec", command, "/dev/null"], { cwd: site.folder, env, input });
  expect(await terminal.exited).toBe(closes ? 0 : 1);
  expect(terminal.stdout.includes("[y/N]")).toBe(flags.length === 0);
  expect(isClosed(site)).toBe(closes);
});

test("an export takes its format from the file's name, unless --format is given", async () => {
  const site = testSite();
  sell(site, "a");
  await linemeter(site.folder, "bill", ...MARCH, "--output", "march.CSV");
  expect(readFileSync(site.path("march.CSV"), "utf8")).toBe(await exported(site, { period: "2025-03" }));
  await linemeter(site.folder, "bill", ...MARCH, "--format", "json", "--output", "march.csv");
  expect(JSON.parse(readFileSync(site.path("march.csv"), "utf8")).totals).toHaveLength(1);
});

test.each([
  ["bill", "march.xlsx"],
  ["statement", "march.pdf"],
])("%s writes no text under the name %s", async (command, file) => {
  const site = testSite();
  const { code, stderr } = await attempt(site.folder, [command, "--output", file]);
  expect([code, stderr, existsSync(site.path(file))]).toEqual([1, expect.stringContaining("kind of file"), false]);
});

test("usage prices a closed period as its bill does, and keeps to the ISP named", async () => {
  const site = testSite();
  sell(site, "a");
  overuse(site, "a", 1000);
  await close(site, "2025-03");
  const isps = ["acme", "other"].map((id) => ({ id, tariff: "randolph-2020", interpretation: { block_size: "1 GB" } }));
  site.write("linemeter.yaml", { timezone: site.zone, isps });
  const listed = async (...words) => JSON.parse(await linemeter(site.folder, ...words, ...MARCH, "--format", "json"));
  expect(await listed("usage", "a")).toMatchObject([{ overage: "100.00" }]);
  for (const command of ["usage", "availability"]) expect(await listed(command, "a", "--isp", "other")).toEqual([]);
});

test("an export to a missing folder says so in plain words", async () => {
  const { code, stderr } = await attempt(testSite().folder, ["bill", "--output", "out/march.csv"]);
  expect(code).toBe(1);
  expect(stderr).toContain("out/march.csv: the file cannot be written (there is no such file or folder).");
});

test.each(["bill", "enforcement", "notices preview", "restore any"])(
  "%s on a remote agent's machine points to the collector",
  async (command) => {
    const { folder } = scratch();
    await linemeter(folder, "init", "--agent");
    const { code, stderr } = await attempt(folder, command.split(" "));
    expect(code).toBe(1);
    expect(stderr).toContain("Run this command on the collector");
  },
);
