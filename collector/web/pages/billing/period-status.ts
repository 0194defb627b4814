import { Lock, LockOpen } from "lucide-preact";
import type { Status } from "../../ui/status.tsx";

export function periodStatus({ status, ended }: { status: "open" | "closed"; ended: boolean }): Status {
  if (status === "closed") return { tone: "good", label: "Closed", icon: Lock };
  return ended ? { tone: "warn", label: "Ended, not closed", icon: LockOpen } : { tone: "info", label: "In progress" };
}
