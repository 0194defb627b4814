import { createHash, randomBytes } from "node:crypto";

export function newSecret(): string {
  return randomBytes(32).toString("base64url");
}

/** SHA-256, which is enough for a random secret. Use `hashPassword` for passwords. */
export function digest(text: string): Buffer {
  return createHash("sha256").update(text).digest();
}
