/** Top-level sections for spooling and delivering readings. */
export const deliverySections = {};
