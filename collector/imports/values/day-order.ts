import { type Problem, quote } from "../../../common/failure.ts";
import type { DateOrder } from "../../site/sections/imports.ts";

interface Sighting {
  text: string;
  at: number;
  column: string;
}

const MOST_DOUBTS_KEPT = 20;

/**
 * Decides whether 3/4/2026 is in March or April. A date that can be read only one way settles it for its file.
 * Until one turns up, the order is assumed, and `misread` says afterwards whether the file must be read again.
 */
export class DayOrder {
  readonly #preferred: DateOrder | undefined;
  #settled: { order: DateOrder; by: string } | undefined;
  readonly #doubts: Sighting[] = [];

  /** `preferred` gives way to the file's own dates; `demanded` does not. */
  constructor(preferred?: DateOrder, demanded?: DateOrder) {
    this.#preferred = preferred;
    this.#settled = demanded && { order: demanded, by: "--date-order" };
  }

  get #assumed(): DateOrder {
    return this.#preferred ?? "month-first";
  }

  /** The month and the day, or what is wrong. */
  read(first: number, second: number, seen: Sighting): [number, number] | Problem {
    if (first === second || Math.min(first, second) > 12 || Math.max(first, second) > 31) return [first, second];
    const shown = first > 12 ? "day-first" : second > 12 ? "month-first" : undefined;
    if (shown) this.#settled ??= { order: shown, by: `${quote(seen.text)}${seen.at > 0 ? ` on line ${seen.at}` : ""}` };
    if (!this.#settled && this.#doubts.length < MOST_DOUBTS_KEPT) this.#doubts.push(seen);
    const order = this.#settled?.order ?? this.#assumed;
    if (!shown || shown === order) return order === "month-first" ? [first, second] : [second, first];
    return {
      cause: `${quote(seen.text)} is ${shown}, but ${this.#settled?.by} is ${order}`,
      remedy: "Write all dates in one order, best as 2026-03-31",
    };
  }

  /** Asking forgets the earlier doubts, since reading again resolves them. */
  misread(): boolean {
    return this.#settled !== undefined && this.#doubts.splice(0).length > 0 && this.#settled.order !== this.#assumed;
  }

  /** The first dates that nothing has decided. */
  undecided(): (Problem & { at: number })[] {
    if (this.#settled || this.#preferred) return [];
    return this.#doubts.map(({ text, at, column }) => ({
      at,
      place: column,
      cause: `in ${quote(text)} the day and the month could be swapped`,
      remedy: "Set date_order to month-first or day-first in the settings, or write the date as 2026-03-31",
    }));
  }

  notes(): string[] {
    const settled = this.#settled;
    if (!settled || !this.#preferred || settled.order === this.#preferred) return [];
    return [`Dates were read ${settled.order}, as ${settled.by} is, although date_order is ${this.#preferred}.`];
  }
}
