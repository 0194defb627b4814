import { randomBytes, scrypt, timingSafeEqual } from "node:crypto";
import { Failure } from "../../../common/failure.ts";
import { MIN_PASSWORD_LENGTH } from "../../rules/access.ts";
import { createWorkQueue } from "./work-queue.ts";

const MIN_DISTINCT_CHARACTERS = 5;
/** These scrypt parameters use 32 MB for each hash. Each stored hash records its parameters, so they can be raised. */
const COST = { N: 2 ** 15, r: 8, p: 3 };
const KEY_BYTES = 32;

/** Hash one password at a time, because decompression and file writes share the same small thread pool. */
const hashQueue = createWorkQueue("sign-ins", 20);

function derive(password: string, salt: Buffer, cost: typeof COST): Promise<Buffer> {
  const options = { ...cost, maxmem: 256 * cost.N * cost.r };
  return hashQueue(
    () =>
      new Promise((resolve, reject) =>
        scrypt(password.normalize("NFKC"), salt, KEY_BYTES, options, (error, key) =>
          error ? reject(error) : resolve(key),
        ),
      ),
  );
}

function weakness(password: string, name: string): string | undefined {
  if ([...password].length < MIN_PASSWORD_LENGTH) return `has fewer than ${MIN_PASSWORD_LENGTH} characters`;
  if (new Set(password).size < MIN_DISTINCT_CHARACTERS) return "only repeats a few characters";
  return password.toLowerCase() === name.toLowerCase() ? "is the user's name" : undefined;
}

/** Refuses a password that is too easily guessed. */
export async function hashPassword(password: string, name: string): Promise<string> {
  const fault = weakness(password, name);
  if (fault) throw new Failure({ place: "password", cause: `it ${fault}`, remedy: "Try a few unrelated words" });
  const salt = randomBytes(16);
  const key = await derive(password, salt, COST);
  return ["scrypt", COST.N, COST.r, COST.p, salt.toString("base64"), key.toString("base64")].join("$");
}

/** Takes as long without a hash as with one, so that response times do not reveal which users exist. */
export async function passwordMatches(password: string, hash: string | null | undefined): Promise<boolean> {
  const [, N = COST.N, r = COST.r, p = COST.p, salt = "", key = ""] = hash?.split("$") ?? [];
  const derived = await derive(password, Buffer.from(salt, "base64"), { N: Number(N), r: Number(r), p: Number(p) });
  const expected = Buffer.from(key, "base64");
  return expected.length === derived.length && timingSafeEqual(expected, derived);
}
