/** Top-level sections for closing and exports. */
export const billingSections = {};
