// Lists every price of a tariff, one to a row.
import { formatSize, formatSpeed } from "../../common/units.ts";
import type { Stage } from "./agreement.ts";
import { sitePrice } from "./elements.ts";

export interface ListedPrice {
  kind: "line" | "circuit" | "element";
  /** For a circuit its `service`, and for an element its `element`. */
  name: string;
  description: string;
  unit: string;
  /** Null if the tariff gives none. `note` then says why. */
  price: string | null;
  clause: string;
  note: string | null;
}

type Priced = Pick<Stage, "tariff" | "agreement">;

function* linePrices({ tariff: { rates, installation, limits, percentile } }: Priced): Generator<ListedPrice> {
  const row = { kind: "line", note: null } as const;
  for (const { up_to, monthly } of rates?.rows ?? []) {
    for (const [term, price] of Object.entries(monthly)) {
      const description = `Line up to ${formatSpeed(up_to)}, ${term}`;
      yield { ...row, name: "line", description, unit: "month", price, clause: rates?.clause ?? "" };
    }
  }
  if (installation) {
    const { charge: price, clause } = installation;
    yield { ...row, name: "installation", description: "Installation", unit: "line", price, clause };
  }
  if (limits) {
    const [unit, { block_price: price, clause }] = [formatSize(BigInt(limits.block_size)), limits];
    yield { ...row, name: "capacity", description: "Extra transfer", unit, price, clause };
  }
  if (percentile) {
    const { at, committed, price, clause } = percentile;
    const description = `Rate at percentile ${at}${committed > 0 ? `, at least ${formatSpeed(committed)}` : ""}`;
    yield { ...row, name: "percentile", description, unit: "Mbps", price, clause };
  }
}

function* circuitPrices({ tariff }: Priced): Generator<ListedPrice> {
  for (const [name, { clause, description, prices }] of Object.entries(tariff.circuits ?? {})) {
    const row = { kind: "circuit", name, clause, note: null } as const;
    for (const table of prices) {
      const about = prices.length > 1 ? `${description}, package of ${table.package}` : description;
      for (const part of ["termination", "mileage_termination", "mile"] as const) {
        for (const [term, price] of Object.entries(table[part])) {
          yield { ...row, description: `${about}, ${term}`, unit: `${part.replace("_", " ")} a month`, price };
        }
      }
      yield { ...row, description: `${about}, installation`, unit: "termination", price: table.installation };
    }
  }
}

function* elementPrices(stage: Priced): Generator<ListedPrice> {
  for (const [name, element] of Object.entries(stage.tariff.elements ?? {})) {
    const { description, clause, dated, unpriced } = element;
    const unit = element.per_mile ? `${element.unit}-mile` : element.unit;
    const row = { kind: "element", name, description, unit, clause } as const;
    const own = sitePrice(stage, name);
    if (own !== undefined) {
      yield { ...row, price: own, note: "From the settings" };
      continue;
    }
    for (const each of dated ?? [element]) {
      const notes = [
        "from" in each && `From ${each.from}`,
        each.doubt && `Doubtful: ${each.doubt}`,
        unpriced && `No price: ${unpriced}`,
      ];
      yield { ...row, price: each.price ?? null, note: notes.filter(Boolean).join(". ") || null };
    }
  }
}

/** With `search`, only the rows that hold each of its words. */
export function priceList(stage: Priced, search = ""): ListedPrice[] {
  const words = search.toLowerCase().split(/\s+/);
  return [...linePrices(stage), ...circuitPrices(stage), ...elementPrices(stage)].filter((row) => {
    const text = Object.values(row).join(" ").toLowerCase();
    return words.every((word) => text.includes(word));
  });
}
