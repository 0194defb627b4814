// The import of lines, orders, outages and adjustments: compares rows with the ledger, and stores what differs.
import { quote } from "../../../common/failure.ts";
import { groupDigits } from "../../../common/units.ts";
import { type EntryStore, outcomeOf, store } from "../../inventory/entry-store.ts";
import type { Author } from "../../ledger/audit.ts";
import type { PortName } from "../../ledger/ports.ts";
import { openStage, type Stage } from "../../ledger/stage.ts";
import type { Site } from "../../site/site.ts";
import type { Faults } from "../faults.ts";
import type { Columns } from "../files/header.ts";
import type { Row } from "../row.ts";
import { type Batch, type Effect, KEY_BREAK, type Kind, noEffect, type Review, type Storing } from "./kind.ts";

const MAX_CHANGES_SHOWN = 100;
const MAX_NOTES = 10;

interface Located<Fact> {
  fact: Fact;
  at: number;
}

/** The facts of a file that differ from the ledger's. */
export interface Changes<Fact> {
  /** Starts a review, and returns the counts that `consider` adds to. */
  restart(): Effect;
  /** True when the fact is new or different. */
  consider(located: Located<Fact>, faults: Faults): boolean;
  toStore: Batch["toStore"];
  close(): void;
}

export function trackChanges<Fact extends { id: string }>(
  site: Site,
  entries: EntryStore<Fact>,
  author: Author,
): Changes<Fact> {
  const { ledger } = site;
  let [pending, effect] = [openStage(), noEffect()];
  return {
    restart() {
      pending.close();
      [pending, effect] = [openStage(), noEffect()];
      return effect;
    },
    consider({ fact, at }, faults) {
      const before = entries.stored(ledger, fact);
      const outcome = outcomeOf(entries, before, fact);
      effect[outcome]++;
      if (outcome === "unchanged") return false;
      for (const problem of entries.problems(site, fact, before, author)) faults.add(at, problem);
      pending.add(fact.id + KEY_BREAK + at, Number(outcome === "changed"), at, entries.pack(fact));
      if (effect.changes.length < MAX_CHANGES_SHOWN) {
        const { line } = entries.owner(ledger, fact);
        effect.changes.push({ outcome, id: fact.id, line, before: before ?? null, after: fact });
      }
      return true;
    },
    toStore: () => pending,
    close: () => pending.close(),
  };
}

/** Stores what `trackChanges` stages. */
export function storingFacts<Fact extends { id: string }>(
  entries: EntryStore<Fact>,
  portsOf: (fact: Fact) => PortName[] = () => [],
): Storing {
  const isBilledByLine = entries.noun !== "adjustment" && entries.noun !== "charge";
  return {
    reviewedAgainst: [entries.noun, "line", "period", "isp", "device", "port"],
    rowsInAPart: 250,
    store({ ledger }, rows, author, reason) {
      for (const { rank: replaces, body } of rows) {
        const fact = entries.unpack(body);
        store(ledger, entries, replaces ? entries.stored(ledger, fact) : undefined, fact, author, reason);
      }
    },
    concerns(ledger, { body }) {
      const after = entries.unpack(body);
      const facts = isBilledByLine ? [after, entries.stored(ledger, after) ?? after] : [];
      const lines = new Set(facts.flatMap((fact) => entries.owner(ledger, fact).line ?? []));
      return { lines: [...lines], ports: facts.flatMap(portsOf) };
    },
  };
}

interface RowFacts<Fact extends { id: string }> {
  columns: Columns;
  entries: EntryStore<Fact>;
  read(row: Row): Fact | undefined;
  /** Rows with the same key describe the same fact. */
  key(fact: Fact): string;
  /** Fills in values that the row leaves empty from the stored fact. */
  merge?(site: Site, fact: Fact): Fact;
  /** Notes for the summary about one new or changed fact. Only the first few are kept. */
  notes?(site: Site, fact: Fact, nowMs: number): string[];
  /** A note for the summary, about facts that are valid but probably incomplete. */
  warning?: { appliesTo(fact: Fact): boolean; text(count: number): string };
}

/** A kind of file in which each row is a whole fact. */
export function factPerRow<Fact extends { id: string }>(facts: RowFacts<Fact>): Kind {
  return {
    columns: facts.columns,
    ...storingFacts(facts.entries),
    begin(site, author) {
      const [stage, changes] = [openStage(), trackChanges(site, facts.entries, author)];
      return {
        take(row, at) {
          const fact = facts.read(row);
          if (fact) stage.add(facts.key(fact), 0, at, facts.entries.pack(fact));
        },
        review: (faults) => review({ ...site, nowMs: author.nowMs }, facts, stage, changes, faults),
        toStore: changes.toStore,
        close() {
          stage.close();
          changes.close();
        },
      };
    },
  };
}

function* review<Fact extends { id: string }>(
  site: Site & { nowMs: number },
  { entries, merge, notes, warning }: RowFacts<Fact>,
  stage: Stage,
  changes: Changes<Fact>,
  faults: Faults,
): Review {
  const effect = changes.restart();
  let [first, done, warned, noted] = [{ key: "", at: 0, body: "" }, 0, 0, 0];
  for (const staged of stage.sorted()) {
    const fact = entries.unpack(staged.body);
    if (staged.key !== first.key) {
      first = staged;
      const merged = merge?.(site, fact) ?? fact;
      const differs = changes.consider({ fact: merged, at: staged.at }, faults);
      for (const note of (differs && notes?.(site, merged, site.nowMs)) || [])
        if (noted++ < MAX_NOTES) effect.notes.push(note);
      if (warning?.appliesTo(merged)) warned++;
    } else if (staged.body === first.body) effect.repeated++;
    else {
      const cause = `${entries.noun} ${quote(fact.id)} is also on line ${first.at} of the file, with other values`;
      faults.add(staged.at, { cause, remedy: "Keep one of the two rows, or give each its own id" });
    }
    yield ++done;
  }
  if (noted > MAX_NOTES) effect.notes.push(`There are ${groupDigits(noted - MAX_NOTES)} more notes like these.`);
  if (warning && warned > 0) effect.notes.push(warning.text(warned));
  return effect;
}
