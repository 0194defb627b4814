import { Lock, LockOpen } from "lucide-preact";
import type { RecordKind } from "../../../rules/record.ts";
import type { Status } from "../../ui/status.tsx";

export const KIND_NAMES: Record<RecordKind, string> = {
  transfer: "Transfer",
  capacity: "Ordered capacity",
  overage: "Overage",
  credit: "Outage credit",
  line: "Line charge",
  installation: "Installation",
  move: "Move",
  "minimum-period": "Minimum period",
  discount: "Volume discount",
  minimum: "Monthly minimum",
  termination: "Termination",
  adjustment: "Adjustment",
};

export function periodStatus({ status, ended }: { status: "open" | "closed"; ended: boolean }): Status {
  if (status === "closed") return { tone: "good", label: "Closed", icon: Lock };
  return ended ? { tone: "warn", label: "Ended, not closed", icon: LockOpen } : { tone: "info", label: "In progress" };
}
