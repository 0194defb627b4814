// Sample notices, for testing templates and channels.
import { randomUUID } from "node:crypto";
import type { Notice } from "../rules/notice.ts";
import { makeNotice } from "./notice.ts";

export function testNotice(isp: string | null, nowMs: number): Notice {
  const text = "This is a test of the channel for notices. Nothing needs to be done.";
  return makeNotice(isp, "test", [randomUUID()], { text }, nowMs);
}

/** Enough notices to fill every part of a template. */
export function sampleNotices(isp: string | null, nowMs: number): Notice[] {
  if (isp === null) {
    const details = { severity: "fault", remedy: "Try `linemeter check` on agent east" } as const;
    const alert = { reference: "sample-dslam", text: "Device sample-dslam has not answered for 10m.", details };
    return [makeNotice(null, "device-unreachable", ["sample"], alert, nowMs)];
  }
  const about = { line: "sample-line", direction: "down", period: new Date(nowMs).toISOString().slice(0, 7) } as const;
  const capacity = { capacity_bytes: "2000000000", capacity_cost: "200.00", clause: "3.4.F" };
  const warning = {
    ...about,
    threshold: 100,
    usedBytes: 30_500_000_000n,
    limitBytes: 30_000_000_000n,
    text: "Downstream use has reached 100% of the limit: 30.5 GB of 30 GB. The overage so far is $50.00.",
    details: { projected_bytes: "32000000000", overage: "50.00", ...capacity },
  };
  const text = `Order sample adds 2 GB downstream in ${about.period}, at $200.00 a period.`;
  return [
    makeNotice(isp, "threshold", ["sample"], warning, nowMs),
    makeNotice(isp, "capacity-ordered", ["sample"], { ...about, reference: "sample", text, details: capacity }, nowMs),
  ];
}
