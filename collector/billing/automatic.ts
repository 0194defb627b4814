// Automatic closing and export. Each step reads what is due from the ledger, so a crash between steps loses nothing.
import { mkdir, readdir, rm } from "node:fs/promises";
import { join } from "node:path";
import { Failure } from "../../common/failure.ts";
import { isPartialOf, writeWhole } from "../../common/files.ts";
import { pathFrom } from "../../config/settings.ts";
import { type Advance, findAdvance, markAdvanceExported } from "../ledger/advances.ts";
import { type Author, audit } from "../ledger/audit.ts";
import { readMark, writeMark } from "../ledger/marks.ts";
import { type ClosedStatement, findStatement, markExported, statementsOf } from "../ledger/statements.ts";
import { isInTrial } from "../ledger/trial-mode.ts";
import type { PeriodName } from "../rules/facts.ts";
import { addPeriods } from "../rules/periods.ts";
import { type Isp, periodAt, periodOf, rulebookFor } from "../site/isps.ts";
import type { Site } from "../site/site.ts";
import { billInAdvance } from "./advance.ts";
import { closePeriod, type IspPeriod } from "./close.ts";
import { exportStem } from "./exports/file-names.ts";
import { layoutOf } from "./exports/layout.ts";
import { billAsCsv, billAsJson, billOf, type Statement, totalsOf } from "./exports/records.ts";
import { statementsAsHtml } from "./exports/statement-page.ts";
import { automaticFromMark, waitingMark } from "./overview.ts";
import { describeGroup, reviewPeriod } from "./review.ts";
import { type Snapshot, withSnapshot } from "./snapshot.ts";
import { findStatements, inAdvance, inArrears, selected } from "./statements.ts";

/** A period to close, or only to bill in advance. */
export type Due = IspPeriod & { part?: "advance" };

/**
 * An ISP's open periods whose grace time is over, oldest first. When automatic closing is first enabled, it starts with
 * the latest such period, because older ones may have been billed by another system.
 */
export function periodsDue(site: Site, isp: Isp, nowMs: number): IspPeriod[] {
  const { ledger } = site;
  const latest = addPeriods(periodAt(site, isp, nowMs - site.settings.closing.grace).name, -1);
  const first = readMark(ledger, automaticFromMark(isp.id));
  if (first === undefined) ledger.write(() => writeMark(ledger, automaticFromMark(isp.id), latest));
  const due: IspPeriod[] = [];
  for (let name = first ?? latest; name <= latest; name = addPeriods(name, 1)) {
    if (!findStatement(ledger, isp.id, name)) due.push({ isp, period: periodOf(site, isp, name) });
  }
  return due;
}

/** The `wait_for` setting cannot leave these out. A finding of `verify` is passed by accepting it. */
const ALWAYS_HOLD: readonly string[] = ["boundary", "untrusted-counters", "closed-before-restore"];

/** Describes why the period cannot close automatically, or returns null if it can. */
async function reasonToHold(snapshot: Snapshot, { isp, period, part }: Due): Promise<string | null> {
  if (isInTrial(snapshot.ledger)) return "the site is in trial mode";
  try {
    const { groups } = await reviewPeriod(snapshot, isp, period, 0, part);
    const { wait_for } = snapshot.settings.closing;
    const blocking = groups.filter(({ kind }) => ALWAYS_HOLD.includes(kind) || wait_for.includes(kind));
    return blocking.map(describeGroup).join("; ") || null;
  } catch (error) {
    // An error such as a line with no rate needs a person, so hold the period as for any other concern.
    if (error instanceof Failure && error.kind === "invalid") return error.message;
    throw error;
  }
}

/** Closes the period unless it needs review. Otherwise returns the reason, and whether the reason has changed. */
export async function closeUnlessHeld(
  site: Site,
  due: Due,
  nowMs: number,
  stopping?: AbortSignal,
): Promise<{ closed: (ClosedStatement | Advance)[] } | { waitingFor: string; reasonChanged: boolean }> {
  const { ledger } = site;
  const { isp, period } = due;
  const author: Author = { actor: "automatic closing", nowMs };
  const waitingFor = await withSnapshot(site, { nowMs, stopping }, (snapshot) => reasonToHold(snapshot, due));
  if (waitingFor === null) {
    const freeze = due.part === "advance" ? billInAdvance : closePeriod;
    return { closed: await freeze(site, { period: period.name, isp: isp.id }, author, stopping) };
  }
  const reasonChanged = readMark(ledger, waitingMark(isp.id, period.name)) !== waitingFor;
  if (reasonChanged) {
    ledger.write(() => {
      writeMark(ledger, waitingMark(isp.id, period.name), waitingFor);
      audit(ledger, author, { action: "period.held", subject: period.name, isp: isp.id, reason: waitingFor });
    });
  }
  return { waitingFor, reasonChanged };
}

/** The period whose recurring charges must be frozen before a closed one can be exported. Undefined if there is none. */
export function advanceDue(site: Site, { isp: id, period: closed }: ClosedStatement): Due | undefined {
  const [isp, name] = [site.isps.get(id), addPeriods(closed.name, 1)];
  if (!site.settings.closing.advance || !isp) return undefined;
  if (findAdvance(site.ledger, id, name) || findStatement(site.ledger, id, name)) return undefined;
  const period = periodOf(site, isp, name);
  return rulebookFor(isp, period).tariff.advance ? { isp, period, part: "advance" } : undefined;
}

/**
 * What a period's files hold. Charges in advance go in the files of the period before, or else in their own period's,
 * so each is written exactly once however `closing.advance` is switched.
 */
function partsToExport(snapshot: Snapshot, isp: string, name: PeriodName): { parts: Statement[]; advances: Advance[] } {
  const { ledger, settings } = snapshot;
  const next = addPeriods(name, 1);
  const [own, coming] = [name, next].map((each) => findAdvance(ledger, isp, each));
  const parts = findStatements(snapshot, { period: name, isp }).map((whole) =>
    own?.exportedMs ? inArrears(whole) : whole,
  );
  const ahead = settings.closing.advance && coming?.exportedMs === null ? inAdvance(snapshot, isp, next) : undefined;
  const advances = [own, ahead && coming].filter((advance) => advance !== undefined);
  return { parts: ahead ? [...parts, ahead] : parts, advances };
}

/** Closed statements that have not been exported yet, including those that a clerk closed after review. */
export function exportsDue({ ledger }: Site, isp: string): ClosedStatement[] {
  const first = readMark(ledger, automaticFromMark(isp));
  if (first === undefined) return [];
  return statementsOf(ledger, isp).filter(({ period, exportedMs }) => exportedMs === null && period.name >= first);
}

/**
 * Writes a statement's files. The control totals come last, so that their presence tells an importer that the export is
 * complete.
 */
export async function exportStatement(
  site: Site,
  { id, isp, period }: ClosedStatement,
  nowMs: number,
  stopping?: AbortSignal,
): Promise<string[]> {
  const { settings, ledger } = site;
  const { formats, kinds, with_corrections: withCorrections } = settings.closing;
  const folder = pathFrom(settings, settings.closing.folder);
  const stem = exportStem(isp, period.name);
  const names = [...formats, "totals"].map((ending) => `${stem}.${ending}`);
  await mkdir(folder, { recursive: true });
  for (const existing of await readdir(folder)) {
    if (names.some((name) => isPartialOf(existing, name))) await rm(join(folder, existing), { force: true });
  }
  const written = await withSnapshot(site, { nowMs, stopping }, async (snapshot) => {
    const { parts: whole, advances } = partsToExport(snapshot, isp, period.name);
    const chosen = whole.map((part) => selected(part, { kinds, withCorrections }));
    const layout = layoutOf(settings.export);
    const pieces = {
      csv: () => billAsCsv(billOf(chosen), layout),
      json: () => billAsJson(billOf(chosen), layout),
      html: () => statementsAsHtml(whole),
    };
    for (const format of formats) await writeWhole(join(folder, `${stem}.${format}`), pieces[format]());
    await writeWhole(join(folder, `${stem}.totals`), [`${JSON.stringify(await totalsOf(chosen))}\n`]);
    return advances;
  });
  ledger.write(() => {
    markExported(ledger, id, nowMs);
    for (const advance of written) markAdvanceExported(ledger, advance.id, advance.exportedMs ?? nowMs);
  });
  return names.map((name) => join(folder, name));
}
