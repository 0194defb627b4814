// The hidden folders in which a backup or a restored ledger is prepared. Each has a lock beside it, by which a later run
// tells a folder that is in use from one that a killed process left.
import { randomBytes } from "node:crypto";
import { mkdirSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { Failure, reasonOf } from "../../common/failure.ts";
import { isLocked, takeLock } from "../../common/lock.ts";

function remove(draft: string): void {
  for (const path of [draft, `${draft}.lock`]) rmSync(path, { recursive: true, force: true, maxRetries: 3 });
}

export function removeAbandonedDrafts(parent: string): void {
  for (const name of readdirSync(parent)) {
    const draft = /^(\.draft-\w{6})(\.lock)?$/.exec(name)?.[1];
    try {
      if (draft && !isLocked(join(parent, `${draft}.lock`))) remove(join(parent, draft));
    } catch {
      // Another user's draft is not ours to remove.
    }
  }
}

/** Runs `work` with a new folder in `parent`, and then deletes that folder and its contents. */
export async function withDraft<Result>(parent: string, work: (folder: string) => Promise<Result>): Promise<Result> {
  const draft = join(parent, `.draft-${randomBytes(3).toString("hex")}`);
  let release: (() => void) | undefined;
  try {
    removeAbandonedDrafts(parent);
    // Some network shares have no locks. A backup there is at worst removed unfinished by another, and then fails.
    release = await takeLock(`${draft}.lock`, "this draft").catch(() => () => {});
    mkdirSync(draft, { mode: 0o700 });
    return await work(draft);
  } catch (error) {
    if (error instanceof Failure) throw error;
    const remedy = "Check that the folder exists, may be written and has room for the whole ledger";
    throw new Failure({ place: parent, cause: reasonOf(error), remedy }, "unavailable");
  } finally {
    if (release) remove(draft);
    release?.();
  }
}
