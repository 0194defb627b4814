// Every change to a line, order, outage report, charge or adjustment is checked, stored and audited here.

import { randomBytes } from "node:crypto";
import { Failure, type Problem } from "../../common/failure.ts";
import { type Author, audit } from "../ledger/audit.ts";
import { refuseDuringImport } from "../ledger/imports.ts";
import type { Ledger } from "../ledger/ledger.ts";
import type { Site } from "../site/site.ts";

interface Owner {
  isp: string | null;
  line: string | null;
}

/** How to find, check and store one kind of entry. */
export interface EntryStore<Fact extends { id: string }> {
  noun: "line" | "subscriber" | "order" | "outage" | "adjustment" | "charge";
  /** The stored fact that this one would replace. */
  stored(ledger: Ledger, fact: Fact): Fact | undefined;
  problems(site: Site, fact: Fact, before: Fact | undefined, author: Omit<Author, "actor">): Problem[];
  owner(ledger: Ledger, fact: Fact): Owner;
  put(ledger: Ledger, fact: Fact): void;
  remove(ledger: Ledger, fact: Fact): void;
  /** Serializes a fact. Equal facts must give equal text, because the text is compared to detect a change. */
  pack(fact: Fact): string;
  unpack(text: string): Fact;
}

export type Outcome = "added" | "changed" | "unchanged";

export interface Saved<Fact> {
  outcome: Outcome;
  fact: Fact;
}

/** Generates an id. It is random, so that an ISP cannot tell from it how many entries others have. */
export function freshId(noun: string): string {
  return `${noun}-${randomBytes(6).toString("hex")}`;
}

export function outcomeOf<Fact extends { id: string }>(
  entries: EntryStore<Fact>,
  before: Fact | undefined,
  after: Fact,
): Outcome {
  if (!before) return "added";
  return entries.pack(before) === entries.pack(after) ? "unchanged" : "changed";
}

/** Checks and stores one fact. A repeat changes nothing and leaves no audit entry. */
export function save<Fact extends { id: string }>(
  site: Site,
  entries: EntryStore<Fact>,
  fact: Fact,
  author: Author,
  reason?: string,
): Saved<Fact> {
  return site.ledger.write(() => {
    refuseDuringImport(site.ledger);
    const before = entries.stored(site.ledger, fact);
    const outcome = outcomeOf(entries, before, fact);
    if (outcome === "unchanged") return { outcome, fact };
    const problems = entries.problems(site, fact, before, author);
    if (problems.length > 0) throw new Failure(problems);
    store(site.ledger, entries, before, fact, author, reason);
    return { outcome, fact };
  });
}

/** Stores a fact that has been checked. Call it inside `ledger.write`. */
export function store<Fact extends { id: string }>(
  ledger: Ledger,
  entries: EntryStore<Fact>,
  before: Fact | undefined,
  after: Fact,
  author: Author,
  reason?: string,
): void {
  const owner = entries.owner(ledger, after);
  const former = before && entries.owner(ledger, before);
  const stays = former?.isp === owner.isp && former.line === owner.line;
  // Moving a fact to another line changes two bills, so both lines' audit trails get an entry.
  if (before && !stays) withdraw(ledger, entries, before, author, reason);
  entries.put(ledger, after);
  const action = `${entries.noun}.${stays ? "changed" : "added"}`;
  audit(ledger, author, { action, subject: after.id, ...owner, reason, before: stays ? before : null, after });
}

/** Call it inside `ledger.write`. */
export function withdraw<Fact extends { id: string }>(
  ledger: Ledger,
  entries: EntryStore<Fact>,
  before: Fact,
  author: Author,
  reason?: string,
): void {
  const owner = entries.owner(ledger, before);
  audit(ledger, author, { action: `${entries.noun}.withdrawn`, subject: before.id, ...owner, reason, before });
  entries.remove(ledger, before);
}
