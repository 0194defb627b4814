/** Which lines are listed beside a port's graph, by what is known of the port. */
export const CARRIED_LINES = {
  uplink: "The busiest of the lines that this uplink carries.",
  card: "The busiest of the lines on this card or PON.",
  own: "The lines that held this port.",
  device:
    "The busiest lines of the whole device. If this port is an uplink, its two directions are reversed until you list it under uplinks in the settings.",
};

export type Carries = keyof typeof CARRIED_LINES;
