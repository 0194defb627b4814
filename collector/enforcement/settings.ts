/** Top-level sections for enforcement. */
export const enforcementSections = {};
/** An ISP's keys for enforcement. */
export const ispEnforcementKeys = {};
