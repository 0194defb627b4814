// A file lock held by the kernel. It is released however the process ends, and it works across containers.
import { spawnSync } from "node:child_process";
import { closeSync, constants, existsSync, mkdirSync, openSync, readFileSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { codeOf, Failure, messageOf, reasonOf } from "./failure.ts";

/** Outside Linux, these open flags lock the file. Node has no constants for them. */
const OPEN_LOCKED = process.platform === "win32" ? 0x1000_0000 : 0x20 | constants.O_NONBLOCK;
const TRIES = 5;

/** Returns the locked file's descriptor, or undefined if another process holds the lock. */
function tryLock(file: string, flags: number): number | undefined {
  if (process.platform !== "linux") {
    try {
      return openSync(file, flags | OPEN_LOCKED);
    } catch (error) {
      if (codeOf(error) === "EAGAIN" || codeOf(error) === "EBUSY") return undefined;
      throw error;
    }
  }
  // Node has no flock(2), so run flock(1) on our descriptor. The lock belongs to the open file, and remains after flock
  // exits.
  const fd = openSync(file, flags);
  const { status, error, stderr } = spawnSync("flock", ["-n", "3"], { stdio: ["ignore", "ignore", "pipe", fd] });
  if (status === 0) return fd;
  closeSync(fd);
  if (status === 1) return undefined;
  throw new Failure({
    place: file,
    cause: `the file cannot be locked (${error ? messageOf(error) : stderr.toString().trim()})`,
    remedy: "Install flock, which is in util-linux, and keep data_dir on a local disk",
  });
}

/** Takes the lock and returns a function that releases it. `what` names the resource in errors, as in "this spool". */
export async function takeLock(file: string, what: string): Promise<() => void> {
  try {
    mkdirSync(dirname(file), { recursive: true });
    // Retry, because `isLocked` in another process takes the lock briefly.
    for (let attempt = 0; attempt < TRIES; attempt++, await sleep(100)) {
      const fd = tryLock(file, constants.O_RDWR | constants.O_CREAT);
      if (fd === undefined) continue;
      writeHolderName(fd);
      return () => closeSync(fd);
    }
  } catch (error) {
    if (error instanceof Failure) throw error;
    const remedy = "Check data_dir, and that this user may write there";
    throw new Failure({ place: dirname(file), cause: reasonOf(error), remedy });
  }
  const holder = readFileSync(file, "utf8").slice(0, 100).trim() || "another process";
  throw new Failure(
    {
      place: dirname(file),
      cause: `${what} is in use by ${holder}`,
      remedy: "Stop that first, or use another data_dir",
    },
    "conflict",
  );
}

function writeHolderName(fd: number): void {
  try {
    writeFileSync(fd, `process ${process.pid} on ${hostname()}`.padEnd(100));
  } catch {
    // The holder's name is only for error messages, and a full disk must not prevent a start.
  }
}

export function isLocked(file: string): boolean {
  if (!existsSync(file)) return false;
  const fd = tryLock(file, constants.O_RDONLY);
  if (fd !== undefined) closeSync(fd);
  return fd === undefined;
}
