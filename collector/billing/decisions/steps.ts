// The steps that disputes and requests share. Each is entered open, is decided or withdrawn once, and is audited.
import { Failure, quote } from "../../../common/failure.ts";
import { freshId } from "../../inventory/entry-store.ts";
import { type Author, audit } from "../../ledger/audit.ts";
import type { Decidable, DecisionStore } from "../../ledger/decisions.ts";
import type { Site } from "../../site/site.ts";
import { checkedReason } from "../waivers.ts";

export interface Named {
  id: string;
  /** Another ISP's is reported as not found, to hide that it exists. */
  isp?: string;
}

export function named<Item extends Decidable>({ ledger }: Site, store: DecisionStore<Item>, { id, isp }: Named): Item {
  const item = store.find(ledger, id);
  if (item && item.isp === (isp ?? item.isp)) return item;
  const remedy = `Check the id with \`linemeter ${store.noun} list\``;
  throw new Failure({ cause: `there is no ${store.noun} ${quote(id)}`, remedy }, "missing");
}

/** The fields with which a new one starts. */
export function opened({ noun }: Pick<DecisionStore<never>, "noun">, { nowMs }: Author) {
  return {
    id: freshId(noun),
    enteredMs: nowMs,
    state: "open",
    decidedMs: null,
    decidedBy: null,
    answer: null,
  } as const;
}

/** Call it inside `ledger.write`. */
export function keep<Item extends Decidable>(
  { ledger }: Site,
  store: DecisionStore<Item>,
  after: Item,
  author: Author,
  before?: Item,
): Item {
  const { id, isp, line, state, answer } = after;
  store.put(ledger, after);
  const action = `${store.noun}.${before ? state : "added"}`;
  audit(ledger, author, { action, subject: id, isp, line, reason: answer, before, after });
  return after;
}

/** `outcome` carries the decision out, in the same transaction, and returns the fields that it changes. */
export function decide<Item extends Decidable>(
  site: Site,
  store: DecisionStore<Item>,
  which: Named,
  author: Author,
  outcome: (open: Item) => Pick<Decidable, "state"> & Partial<Item | Decidable>,
): Item {
  return site.ledger.write(() => {
    const before = named(site, store, which);
    if (before.state !== "open") {
      const cause = `${store.noun} ${quote(before.id)} is already ${before.state}`;
      throw new Failure({ cause, remedy: `Enter a new ${store.noun} if more is to change` }, "conflict");
    }
    const after = { ...before, ...outcome(before), decidedMs: author.nowMs, decidedBy: author.actor };
    return keep(site, store, after, author, before);
  });
}

export function decline<Item extends Decidable>(
  site: Site,
  store: DecisionStore<Item>,
  id: string,
  reason: string,
  author: Author,
): Item {
  return decide(site, store, { id }, author, () => ({ state: "declined", answer: checkedReason(reason) }));
}

/** For an ISP that has changed its mind before staff decided. */
export function takeBack<Item extends Decidable>(
  site: Site,
  store: DecisionStore<Item>,
  which: Named,
  author: Author,
): Item {
  return decide(site, store, which, author, () => ({ state: "withdrawn" }));
}
