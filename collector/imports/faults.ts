import { Failure, type Problem } from "../../common/failure.ts";
import { counted } from "../rules/wording.ts";

const MOST_LISTED = 500;

/** Gathers what is wrong with a file, so that one attempt shows all of it. */
export class Faults {
  readonly #file: string;
  readonly #listed: (Problem & { at: number })[] = [];
  #more = false;

  constructor(file: string) {
    this.#file = file;
  }

  /** Reading on would only add to a list that is cut short. */
  get full(): boolean {
    return this.#more;
  }

  /** `at` is the line's number in the file. */
  add(at: number, { place, cause, remedy }: Problem): void {
    if (this.#listed.length === MOST_LISTED) this.#more = true;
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
