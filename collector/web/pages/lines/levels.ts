import { Ban, CircleHelp, TrendingUp, Unplug } from "lucide-preact";
import type { Direction } from "../../../rules/facts.ts";
import type { ItemOf } from "../../data/client.ts";
import type { Status } from "../../ui/status.tsx";

export type ListedLine = ItemOf<"GET /lines">;

export const DIRECTION_NAMES: Record<Direction, string> = { down: "Downstream", up: "Upstream" };

export const LEVELS = {
  over: { tone: "bad", label: "Over limit" },
  near: { tone: "warn", label: "Near limit" },
  heading: { tone: "info", label: "Heading over", icon: TrendingUp },
  unmetered: { tone: "warn", label: "Not metered", icon: CircleHelp },
  ok: { tone: "good", label: "On track" },
  idle: { tone: "plain", label: "Not in service" },
} satisfies Record<ListedLine["level"], Status>;

export const PORT_STATES = {
  up: { tone: "good", label: "Port up" },
  down: { tone: "bad", label: "Port down", icon: Unplug },
  disabled: { tone: "plain", label: "Port disabled", icon: Ban },
  unknown: { tone: "plain", label: "Port unknown", icon: CircleHelp },
} satisfies Record<NonNullable<ListedLine["state"]>, Status>;

type Use = Pick<ListedLine["down"], "used_bytes" | "projected_bytes"> & { proved_bytes?: string };

/** The limit under `down`, with the use of both directions. For a line whose directions are summed. */
export function bothDirections<Side extends Use>({ down, up }: Record<Direction, Side>): Side {
  const sums = (["used_bytes", "proved_bytes", "projected_bytes"] as const).flatMap((key) => {
    const [one, other] = [down[key], up[key]];
    return one && other ? [[key, String(BigInt(one) + BigInt(other))]] : [];
  });
  return { ...down, ...Object.fromEntries(sums) };
}
