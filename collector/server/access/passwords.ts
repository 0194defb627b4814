import { randomBytes, scrypt, timingSafeEqual } from "node:crypto";
import { Failure } from "../../../common/failure.ts";
import { takingTurns } from "./work-queue.ts";

const SHORTEST = 12;
const FEWEST_DIFFERENT = 5;
/** 32 MB for each hash. A hash records its cost, so this can be raised. */
const COST = { N: 2 ** 15, r: 8, p: 3 };
const KEY_BYTES = 32;

/** One at a time, since readings are unpacked and files written on the same few threads. */
const hashing = takingTurns("sign-ins", 20);

function derive(password: string, salt: Buffer, cost: typeof COST): Promise<Buffer> {
  const options = { ...cost, maxmem: 256 * cost.N * cost.r };
  return hashing(
    () =>
      new Promise((resolve, reject) =>
        scrypt(password.normalize("NFKC"), salt, KEY_BYTES, options, (error, key) =>
          error ? reject(error) : resolve(key),
        ),
      ),
  );
}

function weakness(password: string, name: string): string | undefined {
  if ([...password].length < SHORTEST) return `has fewer than ${SHORTEST} characters`;
  if (new Set(password).size < FEWEST_DIFFERENT) return "only repeats a few characters";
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

/** With no hash it takes as long as with one, so that timing does not tell which names exist. */
export async function passwordMatches(password: string, hash: string | null | undefined): Promise<boolean> {
  const [, N = COST.N, r = COST.r, p = COST.p, salt = "", key = ""] = hash?.split("$") ?? [];
  const derived = await derive(password, Buffer.from(salt, "base64"), { N: Number(N), r: Number(r), p: Number(p) });
  const expected = Buffer.from(key, "base64");
  return expected.length === derived.length && timingSafeEqual(expected, derived);
}
