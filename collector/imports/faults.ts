import { Failure, type Problem } from "../../common/failure.ts";
import { counted } from "../rules/wording.ts";

const MAX_LISTED = 500;

/** Collects a file's problems, so that one import attempt reports them all. */
export class Faults {
  readonly #file: string;
  readonly #listed: (Problem & { at: number })[] = [];
  #more = false;

  constructor(file: string) {
    this.#file = file;
  }

  /** True once the list has overflowed, so there is no point in reading more rows. */
  get full(): boolean {
    return this.#more;
  }

  /** `at` is the line number in the file. */
  add(at: number, { place, cause, remedy }: Problem): void {
    if (this.#listed.length === MAX_LISTED) this.#more = true;
    else this.#listed.push({ at, place: `${this.#file}:${at}${place ? `: ${place}` : ""}`, cause, remedy });
  }

  throwIfAny(): void {
    if (this.#listed.length === 0) return;
    const problems = this.#listed.toSorted((a, b) => a.at - b.at).map(({ at: _, ...problem }) => problem);
    const count = `${this.#more ? "more than " : ""}${counted(problems.length, "problem")}`;
    const remedy = "Correct the file and import it again";
    throw new Failure([...problems, { place: this.#file, cause: `${count}, so nothing was imported`, remedy }]);
  }
}
