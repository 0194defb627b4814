import { expect, onTestFinished, test, vi } from "vitest";
import { progressBar } from "../../cli/progress.ts";

test.each([
  [true, [`\rreading  [${"#".repeat(15)}${"-".repeat(15)}] 50%\x1b[K`, "\r\x1b[K"]],
  [false, []],
])("a progress bar is drawn only on a terminal (%s), once the work has lasted, and then erased", (isTTY, expected) => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const written = [];
  const bar = progressBar({ isTTY, write: (text) => written.push(text) });
  bar.show("reading", 0.1);
  vi.advanceTimersByTime(200);
  bar.show("reading", 0.5);
  bar.clear();
  expect(written).toEqual(expected);
});
