/** Top-level sections for reading files. */
export const importSections = {};
