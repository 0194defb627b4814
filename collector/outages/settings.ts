/** Top-level sections for outage detection. */
export const outageSections = {};
