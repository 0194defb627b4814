import { createCipheriv } from "node:crypto";
import { z } from "zod";
import { problem, secret, text } from "../../config/fields.ts";

/** RFC 3414, 11.2: devices refuse anything shorter. */
const MIN_PASSWORD_LENGTH = 8;

const password = secret.superRefine((value, context) => {
  if (value.reveal().length >= MIN_PASSWORD_LENGTH) return;
  context.addIssue(problem("this password is too short", "SNMPv3 needs 8 characters or more"));
});

/**
 * The settings keys for SNMP credentials. Spread them into a settings object, and refine it with `checkCredentials`.
 */
export const credentialFields = {
  version: z.enum(["1", "2c", "3"]).default("2c"),
  community: secret.optional(),
  user: text.optional(),
  auth: z
    .strictObject({ protocol: z.enum(["md5", "sha", "sha224", "sha256", "sha384", "sha512"]), password })
    .optional(),
  privacy: z.strictObject({ protocol: z.enum(["aes", "aes256b", "aes256r", "des"]), password }).optional(),
  context: text.optional(),
};

export type Credentials = z.output<z.ZodObject<typeof credentialFields>>;

export function checkCredentials(given: Credentials, context: z.RefinementCtx): void {
  const refuse = (key: string, cause: string, remedy: string) => context.addIssue(problem(cause, remedy, [key]));
  if (given.version !== "3") {
    if (!given.community) refuse("community", "this setting is missing", "Add it; there is no default community");
    for (const key of ["user", "auth", "privacy", "context"] as const) {
      if (given[key]) refuse(key, "only SNMPv3 uses this", "Add `version: 3`, or remove it");
    }
    return;
  }
  if (!given.user) refuse("user", "SNMPv3 needs a user", "Add it");
  if (given.community) refuse("community", "SNMPv3 has no community", "Remove it, and give user, auth and privacy");
  if (given.privacy && !given.auth) refuse("auth", "SNMPv3 has no privacy without authentication", "Add it");
  if (given.privacy?.protocol === "des" && !hasDes()) {
    refuse(
      "privacy",
      "DES is switched off in this Node.js",
      "Use aes on the device, or start linemeter with NODE_OPTIONS=--openssl-legacy-provider",
    );
  }
}

function hasDes(): boolean {
  try {
    createCipheriv("des-cbc", Buffer.alloc(8), Buffer.alloc(8));
    return true;
  } catch {
    return false;
  }
}
