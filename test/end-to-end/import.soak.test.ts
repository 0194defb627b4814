import { expect, test } from "vitest";
import { acceptedImport } from "../../collector/ledger/imports.ts";
import { LINES, lineRow } from "../support/imports.ts";
import { eventually, linemeter, serve } from "../support/processes.ts";
import { testSite } from "../support/site.ts";

const ROWS = 30_000;

test("an import that is killed while it is being stored is finished by the next command", async () => {
  const site = testSite({}, { "in.csv": LINES + Array.from({ length: ROWS }, (_, at) => lineRow(`L${at}`)).join("") });
  const count = (table) => site.ledger.db.prepare(`SELECT count(*) FROM ${table}`).pluck().get();

  const importing = serve(site.folder, ["import", "lines", "in.csv"]);
  await eventually(() => expect(acceptedImport(site.ledger)).toBeDefined(), 200_000);
  expect(await importing.stop("SIGKILL")).toBeNull();
  expect(count("lines")).toBeLessThan(ROWS);
  await linemeter(site.folder, "lines", "list", "--search", "L12345");
  expect([count("lines"), count("audit")]).toEqual([ROWS, ROWS]);
}, 300_000);
