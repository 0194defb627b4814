import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";

test("this version of Node knows every flag that tunes the heap", () => {
  const script = `
    import { prepareHeap, steerHeap } from ${JSON.stringify(new URL("../../dist/cli/heap.js", import.meta.url))};
    prepareHeap();
    steerHeap();
    const kept = Array.from({ length: 200_000 }, (_, at) => ({ at }));
    setTimeout(() => console.log(kept.length), 50);`;
  const { stdout, stderr } = spawnSync(process.execPath, ["--input-type=module", "-e", script], { encoding: "utf8" });
  expect({ stdout, stderr }).toEqual({ stdout: "200000\n", stderr: "" });
});
