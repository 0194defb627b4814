import { expect, test } from "vitest";
import { createThrottle } from "../../../../collector/server/access/throttle.ts";
import { createWorkQueue } from "../../../../collector/server/access/work-queue.ts";

function allowed(times, attempt) {
  return Array.from({ length: times }).filter((_, at) => {
    try {
      return attempt(at) || true;
    } catch {
      return false;
    }
  }).length;
}

test("a name gets 20 wrong passwords from all addresses, and an address 30 for all names", () => {
  const throttle = createThrottle();
  expect(allowed(50, (at) => throttle(at % 2 ? "ann" : "ANN", `192.0.2.${at}`, 0))).toBe(20);
  expect(allowed(50, (at) => throttle(`name ${at}`, "198.51.100.1", 0))).toBe(30);
});

test("correct passwords do not count towards the limits", () => {
  const throttle = createThrottle();
  expect(allowed(50, () => throttle("ann", "192.0.2.1", 0)())).toBe(50);
});

test("memory is bounded, but one address cannot evict its own failure count", () => {
  const throttle = createThrottle(100);
  const guesses = () => allowed(9, () => throttle("ann", "192.0.2.1", 0));
  expect(guesses()).toBe(5);
  allowed(1000, (at) => throttle(`name ${at}`, "192.0.2.1", 0));
  expect(guesses()).toBe(0);
  allowed(100, (at) => throttle(`name ${at}`, `198.51.100.${at}`, 0));
  expect(guesses()).toBe(5);
});

test("a work queue runs one task at a time, continues after a failure, and refuses tasks when full", async () => {
  const [enqueue, events] = [createWorkQueue("jobs", 2), []];
  const work = (name) => async () => {
    events.push(`${name} starts`);
    await new Promise(setImmediate);
    events.push(`${name} ends`);
    if (name === "a") throw new Error("failed");
  };
  const results = await Promise.allSettled(["a", "b", "c"].map((name) => enqueue(work(name))));
  expect(results).toMatchObject([{ status: "rejected" }, { status: "fulfilled" }, { reason: { status: 429 } }]);
  await enqueue(work("d"));
  expect(events.join(", ")).toBe("a starts, a ends, b starts, b ends, d starts, d ends");
});
