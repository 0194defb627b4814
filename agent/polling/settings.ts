/** Top-level sections for reading devices. */
export const pollingSections = {};
