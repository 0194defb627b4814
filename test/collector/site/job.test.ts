import { pino } from "pino";
import { expect, onTestFinished, test, vi } from "vitest";
import { openLedger } from "../../../collector/ledger/ledger.ts";
import { readMark, writeMark } from "../../../collector/ledger/marks.ts";
import { job, watchLedger } from "../../../collector/site/job.ts";
import { HOUR_MS } from "../../../common/units.ts";
import { testSite } from "../../support/site.ts";

const log = pino({ level: "silent" });
const eventually = (check) => vi.waitFor(check, { timeout: 20_000 });

async function started(component) {
  onTestFinished(component.stop);
  await component.start();
  return component;
}

test("a job woken during a run runs again, and stopping does not wait for the interval", async () => {
  let runs = 0;
  const slow = await started(
    job("slow", log, HOUR_MS, () => {
      if (++runs === 1) slow.wake();
    }),
  );
  await eventually(() => expect(runs).toBe(2));
  await slow.stop();
  expect(runs).toBe(2);
});

test("a job that fails is retried after its usual interval", async () => {
  const work = vi.fn().mockRejectedValueOnce(new Error("not now")).mockReturnValue(HOUR_MS);
  await started(job("shaky", log, 10, work));
  await eventually(() => expect(work).toHaveBeenCalledTimes(2));
});

test("waking a failing job retries it, at most once every two seconds", async () => {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  onTestFinished(() => vi.useRealTimers());
  const work = vi.fn().mockRejectedValue(new Error("not now"));
  const failing = await started(job("failing", log, HOUR_MS, work));
  await new Promise(setImmediate);
  for (let passedMs = 0; passedMs < 5000; passedMs += 250) {
    failing.wake();
    await vi.advanceTimersByTimeAsync(250);
  }
  expect(work).toHaveBeenCalledTimes(3);
  await failing.stop();
});

test("a subscribed job is woken by writes on its own connection and on another", async () => {
  const site = testSite();
  const other = openLedger(site.path("data"));
  onTestFinished(() => other.close());
  const { watcher, onChange } = watchLedger(site.ledger, log);
  const seen = [];
  await started(onChange(job("subscriber", log, HOUR_MS, () => void seen.push(readMark(site.ledger, "note")))));
  await started(watcher);
  for (const [ledger, note] of [
    [site.ledger, "ours"],
    [other, "theirs"],
    [site.ledger, "ours again"],
  ]) {
    await eventually(() => expect(seen).not.toEqual([]));
    writeMark(ledger, "note", note);
    await eventually(() => expect(seen.at(-1)).toBe(note));
  }
});

test("reading, and a transaction that changes nothing, leave the revision unchanged", () => {
  const { ledger } = testSite();
  const before = ledger.revision();
  ledger.write(() => readMark(ledger, "note"));
  expect(ledger.revision()).toBe(before);
});
