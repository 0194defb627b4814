import { readdirSync, readFileSync, rmSync } from "node:fs";
import fs from "node:fs/promises";
import { syncBuiltinESMExports } from "node:module";
import { relative } from "node:path";
import { beforeEach, expect, test, vi } from "vitest";
import { saveRestriction } from "../../agent/actions/saved-restrictions.ts";
import { openDuplicateNames } from "../../agent/polling/duplicate-names.ts";
import { writeAtomically, writeWhole } from "../../common/files.ts";
import { scratch } from "../support/scratch.ts";

/** Each sync and rename made on the real file system. A sync of the path in `failing` throws. */
let disk = { calls: [], failing: null };
beforeEach(() => {
  disk = { calls: [], failing: null };
  const { open, rename } = fs;
  const spies = [
    vi.spyOn(fs, "open").mockImplementation(async (path, ...rest) => {
      const handle = await open(path, ...rest);
      const sync = handle.sync.bind(handle);
      handle.sync = async () => {
        disk.calls.push(["sync", path]);
        if (path === disk.failing) throw Object.assign(new Error("EIO: i/o error, fsync"), { code: "EIO" });
        await sync();
      };
      return handle;
    }),
    vi.spyOn(fs, "rename").mockImplementation((from, to) => {
      disk.calls.push(["rename", to]);
      return rename(from, to);
    }),
  ];
  syncBuiltinESMExports();
  return () => {
    for (const spy of spies) spy.mockRestore();
    syncBuiltinESMExports();
  };
});

const callsIn = (folder) => disk.calls.map(([call, path]) => `${call} ${relative(folder, path) || "."}`);

test("the file is synced before the rename and the folder after it, and a leftover partial file is reused", async () => {
  const { folder, path } = scratch({ a: "old", "a.part": "left by a crash" });
  await writeAtomically(path("a"), Buffer.from("new"), { partial: path("a.part") });
  expect(callsIn(folder)).toEqual(["sync a.part", "rename a", "sync ."]);
  expect([readdirSync(folder), readFileSync(path("a"), "utf8")]).toEqual([["a"], "new"]);
});

test("a file that cannot be synced does not replace the old one, and is removed", async () => {
  const { folder, path } = scratch({ a: "old" });
  disk.failing = path("a.part");
  await expect(writeAtomically(path("a"), "new", { partial: path("a.part") })).rejects.toThrow("EIO");
  expect([readdirSync(folder), readFileSync(path("a"), "utf8")]).toEqual([["a"], "old"]);
});

test("an exclusive write leaves another writer's partial file alone", async () => {
  const { path } = scratch({ "a.part": "theirs" });
  const options = { partial: path("a.part"), exclusive: true };
  await expect(writeAtomically(path("a"), "new", options)).rejects.toThrow("EEXIST");
  expect(readFileSync(path("a.part"), "utf8")).toBe("theirs");
});

test("a folder that cannot be synced fails the write, except for an export", async () => {
  const { folder, path } = scratch();
  disk.failing = folder;
  await expect(writeAtomically(path("a"), "new", { partial: path("a.part") })).rejects.toThrow("EIO");
  await writeWhole(path("bill.csv"), ["new"]);
  expect(readFileSync(path("bill.csv"), "utf8")).toBe("new");
});

test("a restriction is synced along with its new folder", async () => {
  const { folder, path } = scratch();
  await saveRestriction(path("held"), { id: "r1" });
  expect(callsIn(folder)).toEqual(["sync held/r1.json.draft", "rename held/r1.json", "sync held", "sync ."]);
});

test("duplicate names are synced along with their folder, and a failed save is retried", async () => {
  const { folder, path } = scratch({ twins: "a file in the folder's place" });
  const file = openDuplicateNames(folder, "d1");
  file.of("table").mark(0, "x", "5");
  await expect(file.save()).rejects.toThrow("EEXIST");
  rmSync(path("twins"));
  expect(await Promise.all([file.save(), file.save()])).toEqual([["x"], []]);
  expect(callsIn(folder)).toEqual(["sync twins/d1.json.new", "rename twins/d1.json", "sync twins", "sync ."]);
  expect(openDuplicateNames(folder, "d1").of("table").holderOf(0, "x")).toBe("5");
});
