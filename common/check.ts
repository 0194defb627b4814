import type { Problem } from "./failure.ts";

/** What a check found, when it did not fail. */
export interface Checked {
  summary: string;
  warnings?: Problem[];
}

/** One thing that `linemeter check` tries. It changes nothing, and throws `Failure` when it fails. */
export interface Check {
  name: string;
  run(): Checked | Promise<Checked>;
}
