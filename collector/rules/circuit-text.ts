// The dashboard imports this file, so it must not import the tariff schemas: zod's use of eval breaks the pages' policy.
import type { Circuit, LineSpan } from "./facts.ts";

export function describeCircuit({ service, term, miles, ends, terminations, package: size }: Circuit): string {
  const mileage = miles === 0 ? "no mileage" : `${miles} mile${miles === 1 ? "" : "s"}${ends ? ` (${ends})` : ""}`;
  const order = size > 1 ? `, in an order of ${size}` : "";
  return `${term} ${service}, ${terminations} termination${terminations === 1 ? "" : "s"}, ${mileage}${order}`;
}

/** As in `Bonded with 1/2 and 0/7 of dslam-2`. Undefined for a line with one port. */
export function describeBond({ device, bonded }: Pick<LineSpan, "device" | "bonded">): string | undefined {
  const ports = bonded?.map((other) => (other.device === device ? other.port : `${other.port} of ${other.device}`));
  return ports && `Bonded with ${ports.join(" and ")}`;
}
