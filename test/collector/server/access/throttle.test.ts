import { expect, test } from "vitest";
import { createThrottle } from "../../../../collector/server/access/throttle.ts";
import { takingTurns } from "../../../../collector/server/access/work-queue.ts";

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

test("right passwords use up nothing", () => {
  const throttle = createThrottle();
  expect(allowed(50, () => throttle("ann", "192.0.2.1", 0)())).toBe(50);
});

test("memory is bounded, but one address cannot make it forget", () => {
  const throttle = createThrottle(100);
  const guesses = () => allowed(9, () => throttle("ann", "192.0.2.1", 0));
  expect(guesses()).toBe(5);
  allowed(1000, (at) => throttle(`name ${at}`, "192.0.2.1", 0));
  expect(guesses()).toBe(0);
  allowed(100, (at) => throttle(`name ${at}`, `198.51.100.${at}`, 0));
  expect(guesses()).toBe(5);
});

test("costly work runs one piece at a time, outlives a failure, and refuses a long queue", async () => {
  const [turns, events] = [takingTurns("jobs", 2), []];
  const work = (name) => async () => {
    events.push(`${name} starts`);
    await new Promise(setImmediate);
    events.push(`${name} ends`);
    if (name === "a") throw new Error("failed");
  };
  const results = await Promise.allSettled(["a", "b", "c"].map((name) => turns(work(name))));
  expect(results).toMatchObject([{ status: "rejected" }, { status: "fulfilled" }, { reason: { status: 429 } }]);
  await turns(work("d"));
  expect(events.join(", ")).toBe("a starts, a ends, b starts, b ends, d starts, d ends");
});
