// A lock that the kernel holds, so it ends with its process however that ends, and holds between containers.
import { spawnSync } from "node:child_process";
import { closeSync, constants, existsSync, mkdirSync, openSync, readFileSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { codeOf, Failure, messageOf, reasonOf } from "./failure.ts";

/** Outside Linux, opening a file can lock it. Node does not name the flags. */
const OPEN_LOCKED = process.platform === "win32" ? 0x1000_0000 : 0x20 | constants.O_NONBLOCK;
const TRIES = 5;

/** The open file, or nothing when another holds its lock. */
function tryLock(file: string, flags: number): number | undefined {
  if (process.platform !== "linux") {
    try {
      return openSync(file, flags | OPEN_LOCKED);
    } catch (error) {
      if (codeOf(error) === "EAGAIN" || codeOf(error) === "EBUSY") return undefined;
      throw error;
    }
  }
  // Node has no flock(2). The lock belongs to the open file, so it stays ours when flock(1) has gone.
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

/** Takes the lock and gives the function that lets it go. `what` is the thing guarded, as in "this spool". */
export async function takeLock(file: string, what: string): Promise<() => void> {
  try {
    mkdirSync(dirname(file), { recursive: true });
    // `isLocked` holds the lock for a moment, so one refusal proves nothing.
    for (let turn = 0; turn < TRIES; turn++, await sleep(100)) {
      const fd = tryLock(file, constants.O_RDWR | constants.O_CREAT);
      if (fd === undefined) continue;
      sign(fd);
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

function sign(fd: number): void {
  try {
    writeFileSync(fd, `process ${process.pid} on ${hostname()}`.padEnd(100));
  } catch {
    // The name only improves a message, and a full disk must not prevent a start.
  }
}

export function isLocked(file: string): boolean {
  if (!existsSync(file)) return false;
  const fd = tryLock(file, constants.O_RDONLY);
  if (fd !== undefined) closeSync(fd);
  return fd === undefined;
}
