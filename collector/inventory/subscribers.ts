// A line's subscriber, address and phone number. They change no bill, so they are kept apart from the line's spans.
import type { Author } from "../ledger/audit.ts";
import { ispOfLine } from "../ledger/inventory.ts";
import type { Ledger } from "../ledger/ledger.ts";
import { findSubscriber, putSubscriber } from "../ledger/subscribers.ts";
import type { Subscriber } from "../rules/facts.ts";
import type { Site } from "../site/site.ts";
import { type EntryStore, type Saved, save } from "./entry-store.ts";
import { lineNamed } from "./lines.ts";

const NOBODY: Subscriber = { subscriber: null, address: null, phone: null };

/** `id` is the line's. */
export type LineSubscriber = Subscriber & { id: string };

export function subscriberOf(ledger: Ledger, id: string): LineSubscriber {
  return { id, ...(findSubscriber(ledger, id) ?? NOBODY) };
}

export const subscriberStore: EntryStore<LineSubscriber> = {
  noun: "subscriber",
  stored: (ledger, { id }) => subscriberOf(ledger, id),
  problems: () => [],
  owner: (ledger, { id }) => ({ isp: ispOfLine(ledger, id) ?? null, line: id }),
  put: (ledger, fact) => putSubscriber(ledger, fact.id, fact),
  remove: (ledger, { id }) => putSubscriber(ledger, id, NOBODY),
  pack: ({ id, subscriber, address, phone }) => JSON.stringify({ id, subscriber, address, phone }),
  unpack: JSON.parse,
};

/** A value that is left out stays as it is, and null removes one. */
export function changeSubscriber(
  site: Site,
  line: string,
  values: Partial<Subscriber>,
  author: Author,
): Saved<LineSubscriber> {
  return site.ledger.write(() => {
    lineNamed(site, line);
    return save(site, subscriberStore, { ...subscriberOf(site.ledger, line), ...values }, author);
  });
}
