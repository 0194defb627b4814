// An agent's health for `linemeter status`, read from the spool's folders only.
import { isLocked } from "../../common/lock.ts";
import { formatDuration, MINUTE_MS } from "../../common/units.ts";
import { type SpoolPaths, spooledBatches } from "./spool-files.ts";

/** A backlog older than this is a fault. A batch is usually delivered within a second of its poll's end. */
const BEHIND_MS = 10 * MINUTE_MS;

export type AgentStatus = ReturnType<typeof agentStatus>;

/** Its keys are those of `linemeter status --format json`. */
export function agentStatus(paths: SpoolPaths, nowMs: number) {
  const counts = { batches: 0, readings: 0, bytes: 0, set_aside: 0 };
  let oldestMs = nowMs;
  for (const { state, readings, bytes, firstMs } of spooledBatches(paths)) {
    if (state === "set aside") {
      counts.set_aside++;
      continue;
    }
    counts.batches++;
    counts.readings += readings ?? 0;
    counts.bytes += bytes;
    oldestMs = Math.min(oldestMs, firstMs ?? nowMs);
  }

  const concerns: { severity: "fault" | "warning"; kind: string; subject: string; cause: string; remedy: string }[] =
    [];
  const add = (severity: "fault" | "warning", kind: string, cause: string, remedy: string) =>
    concerns.push({ kind, subject: "agent", severity, cause, remedy });
  if (!isLocked(paths.lock)) add("fault", "agent-stopped", "No agent is running here", "Start `linemeter agent`");
  if (nowMs - oldestMs > BEHIND_MS) {
    const cause = `The oldest reading has waited for ${formatDuration(nowMs - oldestMs)}`;
    add("fault", "agent-behind", cause, "Try the collector with `linemeter check`");
  }
  if (counts.set_aside > 0) {
    add("warning", "batches-set-aside", "Batches are set aside", "See `linemeter spool list`, then requeue or discard");
  }
  const oldest = counts.batches > 0 ? new Date(oldestMs).toISOString() : null;
  return { healthy: concerns.every((it) => it.severity !== "fault"), concerns, spool: { ...counts, oldest } };
}
