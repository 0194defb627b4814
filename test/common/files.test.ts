import { readdirSync, readFileSync, symlinkSync } from "node:fs";
import { text } from "node:stream/consumers";
import { expect, test } from "vitest";
import { spoolWhole, writeWhole } from "../../common/files.ts";
import { scratch } from "../support/scratch.ts";

function* failing() {
  yield "half";
  throw new Error("no rate");
}

test("a write that fails leaves the earlier file as it was, and nothing beside it", async () => {
  const { folder, path } = scratch();
  await writeWhole(path("bill.csv"), ["all ", "of it"]);
  await expect(writeWhole(path("bill.csv"), failing())).rejects.toThrow("no rate");
  expect(readdirSync(folder)).toEqual(["bill.csv"]);
  expect(readFileSync(path("bill.csv"), "utf8")).toBe("all of it");
});

test("a folder that is missing is named, with the remedy", async () => {
  await expect(writeWhole(scratch().path("nowhere/bill.csv"), ["x"])).rejects.toThrow(/nowhere.*folder exists/);
});

test("a link is followed, and what is no ordinary file is never replaced", async () => {
  const { folder, path } = scratch({ "bill.csv": "old" });
  symlinkSync(path("bill.csv"), path("latest.csv"));
  await writeWhole(path("latest.csv"), ["new"]);
  expect(readFileSync(path("bill.csv"), "utf8")).toBe("new");
  await expect(writeWhole(folder, ["x"])).rejects.toThrow("not an ordinary file");
});

test("spooled text is given only when it is whole", async () => {
  expect(await text(await spoolWhole(["all ", "of it"]))).toBe("all of it");
  await expect(spoolWhole(failing())).rejects.toThrow("no rate");
});
