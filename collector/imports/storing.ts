// Stores an import in short transactions, so that readings keep arriving, and yet all or nothing. Its rows are first
// copied into the ledger, and one transaction then accepts them. Any process can store the rest of an accepted import.
import { randomUUID } from "node:crypto";
import type { Component } from "../../common/components.ts";
import { Failure, messageOf } from "../../common/failure.ts";
import type { Log } from "../../common/log.ts";
import { MINUTE_MS } from "../../common/units.ts";
import { raiseAlarm } from "../ledger/alarms.ts";
import {
  type AcceptedImport,
  acceptedImport,
  acceptImport,
  addPart,
  countParts,
  deleteAbandonedPart,
  endImport,
  packPart,
  takePart,
} from "../ledger/imports.ts";
import type { Stage, Staged } from "../ledger/stage.ts";
import { pauseBetweenSlices, SLICE_MS } from "../readings/catch-up.ts";
import { job, type OnChange } from "../site/job.ts";
import type { Site } from "../site/site.ts";
import { type ImportKind, KINDS } from "./kinds/kinds.ts";

const PARTS_COPIED_AT_ONCE = 20;
/** The collector takes over an accepted import once it has made no progress for this long. */
const TAKE_OVER_MS = 2000;

export type Import = Omit<AcceptedImport, "id"> & { kind: ImportKind };

/** Returns false, having changed nothing, if `isCurrent` says under the write lock that the rows must be checked again. */
export async function storeImport(
  site: Site,
  request: Import,
  rows: Stage,
  isCurrent: () => boolean,
  onProgress: (share: number) => void,
): Promise<boolean> {
  const { ledger } = site;
  const accepted = { ...request, id: randomUUID() };
  const pause = pauseBetweenSlices(site);
  const waiting: Buffer[] = [];
  let parts = 0;
  const copyWaiting = () => {
    for (const packed of waiting.splice(0)) addPart(ledger, accepted.id, packed);
  };
  for (const part of inParts(rows, KINDS[request.kind].rowsInAPart)) {
    parts++;
    if (waiting.push(packPart(part)) < PARTS_COPIED_AT_ONCE) continue;
    ledger.write(copyWaiting);
    await pause();
  }
  await finishImport(site);
  const isAccepted = ledger.write(() => {
    if (acceptedImport(ledger) || !isCurrent()) return false;
    copyWaiting();
    // The parts of an import that was suspended for a day have been deleted as abandoned.
    if (countParts(ledger, accepted.id) !== parts) return false;
    acceptImport(ledger, accepted);
    storeSlice(site);
    return true;
  });
  if (!isAccepted) return false;
  await finishImport(site, { onSlice: () => onProgress(1 - countParts(ledger, accepted.id) / parts) });
  return true;
}

function* inParts(rows: Stage, size: number): Generator<Staged[]> {
  let part: Staged[] = [];
  for (const row of rows.sorted()) {
    if (part.push(row) < size) continue;
    yield part;
    part = [];
  }
  if (part.length > 0) yield part;
}

/** Stores what is left of the accepted import, if there is one. */
export async function finishImport(
  site: Site,
  { stopping, onSlice }: { stopping?: AbortSignal; onSlice?(): void } = {},
): Promise<void> {
  const { ledger } = site;
  const pause = pauseBetweenSlices(site);
  for (let accepted = acceptedImport(ledger); accepted && !stopping?.aborted; accepted = acceptedImport(ledger)) {
    await pause();
    try {
      ledger.write(() => storeSlice(site));
    } catch (error) {
      if (!(error instanceof Failure) || error.kind !== "unavailable") throw giveUp(site, accepted, error);
      const remedy = "Once that is mended, the collector or the next command stores the rest";
      throw new Failure([...error.problems, { cause: "an import is only partly stored", remedy }], error.kind);
    }
    onSlice?.();
  }
}

/** Rows that were checked and still cannot be stored would otherwise block every edit and bill for good. */
function giveUp({ ledger }: Site, { kind, reason }: AcceptedImport, error: unknown): Failure {
  const cause = `Only part of an import of ${kind} (${reason}) could be stored: ${messageOf(error)}`;
  const remedy = "Import the file again, which names the rows at fault or stores the rest";
  ledger.write(() => {
    endImport(ledger);
    raiseAlarm(ledger, { kind: "import-incomplete", subject: kind, severity: "fault", cause, remedy }, Date.now());
  });
  return new Failure({ cause, remedy });
}

function storeSlice(site: Site): void {
  const stopAt = performance.now() + SLICE_MS / 2;
  for (let accepted = acceptedImport(site.ledger); accepted; accepted = acceptedImport(site.ledger)) {
    KINDS[accepted.kind as ImportKind].store(site, takePart(site.ledger, accepted), accepted.author, accepted.reason);
    if (performance.now() >= stopAt) break;
  }
}

/** The job that finishes an import whose process has stopped. */
export function importJob(site: Site, log: Log, onChange: OnChange): Component {
  const { ledger } = site;
  let seen = { parts: 0, at: 0 };
  return onChange(
    job("imports", log, MINUTE_MS, async (stopping) => {
      const accepted = acceptedImport(ledger);
      if (!accepted) return deleteAbandonedPart(ledger, Date.now()) ? SLICE_MS : MINUTE_MS;
      const parts = countParts(ledger, accepted.id);
      if (parts !== seen.parts) seen = { parts, at: performance.now() };
      if (performance.now() - seen.at >= TAKE_OVER_MS) await finishImport(site, { stopping });
      return TAKE_OVER_MS;
    }),
  );
}
