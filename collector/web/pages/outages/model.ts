import { Ban, Clock } from "lucide-preact";
import type { ItemOf } from "../../data/client.ts";
import type { Status } from "../../ui/status.tsx";

export type Credit = NonNullable<ItemOf<"GET /outages">["credit"]>;

export type Report = Omit<ItemOf<"GET /outages">, "isp" | "credit">;

export const OUTCOMES: Record<Credit["outcome"], Status> = {
  credited: { tone: "good", label: "Credited" },
  pending: { tone: "warn", label: "Awaits a cause", icon: Clock },
  denied: { tone: "plain", label: "Denied", icon: Ban },
  nothing: { tone: "plain", label: "No credit" },
};

export type Incident = ItemOf<"GET /incidents">;
