import { expect, test } from "vitest";
import { ingestPolls } from "../../collector/readings/ingest.ts";
import { attempt, linemeter } from "../support/processes.ts";
import { poll, putLine, reading, testSite } from "../support/site.ts";

test("explain prints a line's working as text and JSON, and its readings as CSV", async () => {
  const site = testSite();
  putLine(site, "a");
  const readings = [reading("a", "2026-03-02T05:00:00Z", 1), reading("a", "2026-03-03T05:00:00Z", 31_000_000_001)];
  ingestPolls(
    site,
    readings.map((each) => poll([each])),
    Date.parse("2026-03-03T05:00:00Z"),
  );
  const explain = (...flags) => linemeter(site.folder, "explain", "a", "--period", "2026-03", ...flags);

  const [text, json, csv, unknown] = await Promise.all([
    explain(),
    explain("--format", "json"),
    explain("--readings"),
    attempt(site.folder, ["explain", "b"]),
  ]);
  expect(text).toMatch(/\$100.00 {2}overage down \(3.4.F\)\n.*1,000 blocks of 1 MB × \$0.10/);
  expect(JSON.parse(json)).toMatchObject({ line: "a", total: "170.42" });
  expect(csv).toContain("2026-03-03T05:00:00.000Z,dslam-1,a,31000000001,1,64,");
  expect(unknown).toMatchObject({ code: 1, stdout: "", stderr: expect.stringContaining('there is no line "b"') });
});
