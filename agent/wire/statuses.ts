/**
 * A port's state as the device reports it. `disabled` is ifAdminStatus down. Stored data refers to these by position.
 */
export const PORT_STATUSES = [
  "up",
  "down",
  "testing",
  "unknown",
  "dormant",
  "notPresent",
  "lowerLayerDown",
  "disabled",
  "dyingGasp",
] as const;

export type PortStatus = (typeof PORT_STATUSES)[number];
