/** Top-level sections for notices. */
export const noticeSections = {};
/** An ISP's keys for notices. */
export const ispNoticeKeys = {};
