// The program that `inspect` starts for a large ledger. Its argument and its output are JSON.
import { reasonOf } from "../../common/failure.ts";
import { inspectHere } from "./inspection.ts";

const outcome = await inspectHere(JSON.parse(process.argv[2] ?? "")).catch((error) => ({ error: reasonOf(error) }));
process.stdout.write(JSON.stringify(outcome));
