// The program that `inspect` starts for a large ledger. It takes JSON and its parent's process id, and prints JSON.
import { Worker } from "node:worker_threads";
import { reasonOf } from "../../common/failure.ts";
import { inspectHere } from "./inspection.ts";

// If the parent is killed, this process must not keep the ledger open. The main thread is too busy to notice.
const watch = `setInterval(() => process.ppid === ${Number(process.argv[3])} || process.kill(process.pid, "SIGKILL"), 200)`;
new Worker(watch, { eval: true }).unref();

const outcome = await inspectHere(JSON.parse(process.argv[2] ?? "")).catch((error) => ({ error: reasonOf(error) }));
process.stdout.write(JSON.stringify(outcome));
