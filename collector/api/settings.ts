/** Top-level sections for the API and the dashboard. */
export const apiSections = {};
