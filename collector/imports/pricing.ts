// By how much an import would correct closed periods. A few lines at a time, the rows that bear on them are stored, the
// lines are billed, and the rows are undone, so that the write lock is never held for long.
import { setImmediate as nextTurn } from "node:timers/promises";
import { ClosedEffect, type PeriodCorrected } from "../billing/closed-effect.ts";
import type { Author } from "../ledger/audit.ts";
import { ispOfLine, linesEverOn } from "../ledger/inventory.ts";
import type { Ledger } from "../ledger/ledger.ts";
import { openStage, type Stage } from "../ledger/stage.ts";
import { pauseBetweenSlices, SLICE_MS } from "../readings/catch-up.ts";
import type { Site } from "../site/site.ts";
import { KEY_BREAK, type Kind } from "./kinds/kind.ts";

/** Starts the subject of an adjustment or charge, which is billed with its ISP as a whole but priced by itself. */
const WHOLE_ISP = KEY_BREAK;
const ROWS_BETWEEN_TURNS = 2000;

export async function priceImport(
  site: Site,
  kind: Kind,
  rows: Stage,
  author: Author,
  onProgress: (share: number) => void,
): Promise<PeriodCorrected[]> {
  const { ledger } = site;
  const [links, effect, pause] = [openStage(), new ClosedEffect(site, author.nowMs), pauseBetweenSlices(site)];
  const subjects = links.groups();
  let done = 0;

  /** Returns false once every subject is priced. */
  function priceSlice(): boolean {
    const stopAt = performance.now() + SLICE_MS / 2;
    const meterQueued = effect.watchQueue();
    const stored = new Set<string>();
    let [next, hasEntries] = [subjects.next(), false];
    for (; !next.done; next = subjects.next()) {
      const [subject, itsLinks] = next.value;
      for (const { body: key } of itsLinks) {
        if (!stored.has(key)) kind.store(site, rows.under(key), author, "");
        stored.add(key);
      }
      meterQueued();
      if (subject.startsWith(WHOLE_ISP)) hasEntries = true;
      else {
        const isp = ispOfLine(ledger, subject);
        for (const statement of effect.statements) if (statement.isp === isp) effect.addLine(statement, subject);
      }
      done += itsLinks.length;
      if (performance.now() >= stopAt) break;
    }
    if (hasEntries) for (const statement of effect.statements) effect.addEntries(statement);
    return !next.done;
  }

  try {
    let total = 0;
    for (const [subject, key] of linksOf(ledger, kind, rows)) {
      links.add(subject, 0, 0, key);
      if (++total % ROWS_BETWEEN_TURNS === 0) await nextTurn();
    }
    effect.prepare();
    while (ledger.tryOut(priceSlice)) {
      onProgress(done / total);
      await pause();
    }
    return effect.corrections();
  } finally {
    subjects.return();
    links.close();
    effect.close();
  }
}

/** Pairs each line with the keys of the rows that can change its bill. A row about a port bears on all of its lines. */
function* linksOf(ledger: Ledger, kind: Kind, rows: Stage): Generator<[subject: string, key: string]> {
  const byPort = openStage();
  try {
    let previous: string | undefined;
    for (const row of rows.sorted()) {
      const { key } = row;
      if (key === previous) continue;
      previous = key;
      const { lines, ports } = kind.concerns(ledger, row);
      if (lines.length + ports.length === 0) yield [WHOLE_ISP + key, key];
      for (const line of lines) yield [line, key];
      for (const { device, port } of ports) byPort.add(device + KEY_BREAK + port, 0, 0, JSON.stringify([key, lines]));
    }
    for (const [name, staged] of byPort.groups()) {
      const [device = "", port = ""] = name.split(KEY_BREAK);
      const onPort = staged.map(({ body }): [key: string, lines: string[]] => JSON.parse(body));
      for (const line of new Set([...linesEverOn(ledger, device, port), ...onPort.flatMap(([, lines]) => lines)])) {
        for (const [key, lines] of onPort) if (!lines.includes(line)) yield [line, key];
      }
    }
  } finally {
    byPort.close();
  }
}
