import { createHash, randomBytes } from "node:crypto";

export function newSecret(): string {
  return randomBytes(32).toString("base64url");
}

/** Enough for a secret that is random. A password needs `hashPassword`. */
export function digest(text: string): Buffer {
  return createHash("sha256").update(text).digest();
}
