import type { Cause } from "./facts.ts";

/** The default cause of an incident's reports. A loss of power at the subscribers' end has none: staff must decide. */
export function likelyCause(incident: { kind: "network" | "power"; maintenance: string | null }): Cause | null {
  if (incident.kind === "power") return null;
  return incident.maintenance === null ? "company" : "maintenance";
}
