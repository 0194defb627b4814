import { type Problem, quote } from "../../../common/failure.ts";
import type { DateOrder } from "../../site/sections/imports.ts";

interface DateCell {
  text: string;
  at: number;
  column: string;
}

const MAX_AMBIGUOUS_KEPT = 20;

/**
 * Decides whether 3/4/2026 is in March or April. The first unambiguous date decides the order for the whole file.
 * Until then the order is assumed, and `misread` reports afterwards whether the file must be read again.
 */
export class DayOrder {
  readonly #preferred: DateOrder | undefined;
  #decided: { order: DateOrder; by: string } | undefined;
  readonly #ambiguous: DateCell[] = [];

  /** An unambiguous date in the file overrides `preferred`, but is an error if it contradicts `demanded`. */
  constructor(preferred?: DateOrder, demanded?: DateOrder) {
    this.#preferred = preferred;
    this.#decided = demanded && { order: demanded, by: "--date-order" };
  }

  get #assumed(): DateOrder {
    return this.#preferred ?? "month-first";
  }

  /** Returns the month and the day, or a problem if the date contradicts the order already decided. */
  read(first: number, second: number, seen: DateCell): [number, number] | Problem {
    if (first === second || Math.min(first, second) > 12 || Math.max(first, second) > 31) return [first, second];
    const shown = first > 12 ? "day-first" : second > 12 ? "month-first" : undefined;
    if (shown) this.#decided ??= { order: shown, by: `${quote(seen.text)}${seen.at > 0 ? ` on line ${seen.at}` : ""}` };
    if (!this.#decided && this.#ambiguous.length < MAX_AMBIGUOUS_KEPT) this.#ambiguous.push(seen);
    const order = this.#decided?.order ?? this.#assumed;
    if (!shown || shown === order) return order === "month-first" ? [first, second] : [second, first];
    return {
      cause: `${quote(seen.text)} is ${shown}, but ${this.#decided?.by} is ${order}`,
      remedy: "Write all dates in one order, best as 2026-03-31",
    };
  }

  /** True if earlier dates were read in the wrong order. Clears the list of ambiguous dates once the order is known. */
  misread(): boolean {
    return this.#decided !== undefined && this.#ambiguous.splice(0).length > 0 && this.#decided.order !== this.#assumed;
  }

  /** Returns a problem for each of the first ambiguous dates, if neither the file nor the settings give the order. */
  undecided(): (Problem & { at: number })[] {
    if (this.#decided || this.#preferred) return [];
    return this.#ambiguous.map(({ text, at, column }) => ({
      at,
      place: column,
      cause: `in ${quote(text)} the day and the month could be swapped`,
      remedy: "Set date_order to month-first or day-first in the settings, or write the date as 2026-03-31",
    }));
  }

  notes(): string[] {
    const decided = this.#decided;
    if (!decided || !this.#preferred || decided.order === this.#preferred) return [];
    return [`Dates were read ${decided.order}, as ${decided.by} is, although date_order is ${this.#preferred}.`];
  }
}
