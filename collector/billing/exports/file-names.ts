import { createHash } from "node:crypto";

/**
 * Makes an ISP id safe for a file name: special characters are percent-encoded, and a long id is truncated and hashed.
 */
function safeFileName(id: string): string {
  const encoded = id.replace(/[^\w-]/gu, (character) => Buffer.from(character).toString("hex").replace(/../g, "%$&"));
  return encoded.length <= 100
    ? encoded
    : `${encoded.slice(0, 80)}~${createHash("sha256").update(id).digest("hex").slice(0, 16)}`;
}

/** The name of a period's export files, without its ending. */
export function exportStem(isp: string, period: string): string {
  return `${period}-${safeFileName(isp)}`;
}
