import { describe, expect, it, onTestFinished, vi } from "vitest";
import { SnmpFault } from "../../../agent/snmp/fault.ts";
import { openLink, sendRequests } from "../../../agent/snmp/link.ts";

const LOST = Number.POSITIVE_INFINITY;

/** Makes requests whose replies take these times in turn. Returns the timeout of each try. */
async function waitsFor(delaysMs) {
  vi.useFakeTimers({ toFake: ["performance"] });
  onTestFinished(() => void vi.useRealTimers());
  const link = openLink({ timeout: 2000, retries: 2, max_reply_bytes: 1400 });
  const waitsMs = [];
  async function send(waitMs) {
    const delayMs = delaysMs[waitsMs.push(waitMs) - 1];
    vi.advanceTimersByTime(Math.min(delayMs, waitMs));
    if (delayMs > waitMs) throw new SnmpFault("timeout", "no reply came");
    return 1000;
  }
  const request = { bytes: 1000, isSingleValue: false, send, skipValue: () => false };
  const fault = await sendRequests(link, () => (waitsMs.length < delaysMs.length ? request : undefined));
  return { waitsMs, ending: fault?.kind };
}

describe("a request", () => {
  it("waits the whole timeout while none has been lost", async () => {
    expect((await waitsFor([5, 5, 1900, 5])).waitsMs.every((waitMs) => waitMs >= 2000)).toBe(true);
  });

  it("is retried early once the link has shown loss", async () => {
    expect((await waitsFor([LOST, 5, LOST, 5, 5])).waitsMs).toEqual([2000, 4000, 200, 2000, 200]);
  });

  it("allows for the slowest recent reply", async () => {
    expect((await waitsFor([LOST, 5, 500, 500, 5, 5])).waitsMs).toEqual([2000, 4000, 200, 2000, 1500, 1350]);
  });

  it("still has all of its full-length tries after a short one", async () => {
    const { waitsMs, ending } = await waitsFor([LOST, 5, LOST, LOST, LOST, LOST]);
    expect([waitsMs.slice(2), ending]).toEqual([[200, 2000, 4000, 6000], "timeout"]);
  });
});
