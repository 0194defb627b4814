// A line as a file gives it, with its subscriber. An import counts the two as one, and stores and audits them apart.
import { type EntryStore, outcomeOf, store } from "../../inventory/entry-store.ts";
import { lineStore } from "../../inventory/lines.ts";
import { subscriberOf, subscriberStore } from "../../inventory/subscribers.ts";
import type { Author } from "../../ledger/audit.ts";
import type { Ledger } from "../../ledger/ledger.ts";
import { addWrittenPort } from "../../ledger/port-patterns.ts";
import { type Line, type PortName, portsOf, type Subscriber } from "../../rules/facts.ts";
import { storingFacts } from "./facts.ts";
import { KEY_BREAK, type Storing } from "./kind.ts";

export interface ListedLine extends Line, Partial<Subscriber> {
  /** The file's names for the ports that a pattern has matched. */
  written?: PortName[];
}

export const listedLineStore: EntryStore<ListedLine> = {
  ...lineStore,
  stored(ledger, listed) {
    const line = lineStore.stored(ledger, listed);
    return line && { ...line, ...subscriberOf(ledger, line.id) };
  },
  pack: ({ subscriber, address, phone, written, ...line }) =>
    lineStore.pack(line) + KEY_BREAK + JSON.stringify({ subscriber, address, phone, written }),
  unpack(text) {
    const [line = "", rest = ""] = text.split(KEY_BREAK);
    return { ...lineStore.unpack(line), ...JSON.parse(rest) };
  },
};

function storeIfChanged<Fact extends { id: string }>(
  ledger: Ledger,
  entries: EntryStore<Fact>,
  fact: Fact,
  author: Author,
  reason: string,
): void {
  const before = entries.stored(ledger, fact);
  if (outcomeOf(entries, before, fact) !== "unchanged") store(ledger, entries, before, fact, author, reason);
}

const storingLines = storingFacts(listedLineStore, ({ spans }) => spans.flatMap(portsOf));

export const storingListedLines: Storing = {
  ...storingLines,
  reviewedAgainst: [...storingLines.reviewedAgainst, "subscriber", "pattern"],
  store({ ledger }, rows, author, reason) {
    for (const { body } of rows) {
      const { subscriber = null, address = null, phone = null, written = [], ...line } = listedLineStore.unpack(body);
      storeIfChanged(ledger, lineStore, line, author, reason);
      storeIfChanged(ledger, subscriberStore, { id: line.id, subscriber, address, phone }, author, reason);
      for (const port of written) addWrittenPort(ledger, line.id, port);
    }
  },
};
