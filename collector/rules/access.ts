// Access rules that the server enforces and the dashboard also needs, to offer only what will be accepted.
import type { Order, PeriodName } from "./facts.ts";

/** The roles that a person can have. A token can also have the role `agent`. */
export const USER_ROLES = ["admin", "noc", "billing", "isp"] as const;
type UserRole = (typeof USER_ROLES)[number];

export const MIN_PASSWORD_LENGTH = 12;

const IMPORT_ROLES = {
  lines: ["admin", "noc", "billing"],
  orders: ["admin", "noc", "billing"],
  outages: ["admin", "noc", "billing"],
  readings: ["admin", "noc"],
  adjustments: ["admin", "billing"],
  charges: ["admin", "billing"],
} satisfies Record<string, UserRole[]>;

export type UploadKind = keyof typeof IMPORT_ROLES;

/** The roles that may import this kind of file through the API. */
export function importRoles(kind: UploadKind): readonly string[] {
  return IMPORT_ROLES[kind];
}

/** An ISP may order capacity for the current period or a later one. Only staff may change a period that has ended. */
export function ispMayOrderFrom(from: PeriodName, current: PeriodName): boolean {
  return from >= current;
}

/** An ISP may shorten an order but not extend it, and must still pay for the current period. */
export function ispMayEndOrder(order: Pick<Order, "through">, through: PeriodName, current: PeriodName): boolean {
  return through >= current && through <= (order.through ?? through);
}

/** An ISP's id is in its bills, users and tokens, so only an administrator may change it. */
export function mayRename(role: string, kind: "device" | "port" | "isp"): boolean {
  return role === "admin" || (role === "noc" && kind !== "isp");
}

/** `setBy` is the setting `billing.monthly_charge_set_by`. */
export function maySetCharges(role: string, setBy: "staff" | "billing"): boolean {
  return setBy === "staff" || role === "admin" || role === "billing";
}
