// Access rules that the server enforces and the dashboard also needs, to offer only what will be accepted.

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
} satisfies Record<string, UserRole[]>;

export type UploadKind = keyof typeof IMPORT_ROLES;

/** The roles that may import this kind of file through the API. */
export function importRoles(kind: UploadKind): readonly string[] {
  return IMPORT_ROLES[kind];
}
