import { Failure, quote } from "../../../../common/failure.ts";
import { groupDigits } from "../../../../common/units.ts";
import { IMPORT_KINDS, type ImportKind, importFile } from "../../../imports/import.ts";
import type { Effect } from "../../../imports/kinds/kind.ts";
import { readLineChange, readTypedLine } from "../../../imports/line-change.ts";
import { readTypedSubscriber } from "../../../imports/subscriber.ts";
import { readField } from "../../../imports/typed.ts";
import { day } from "../../../imports/values/dates.ts";
import { describeChange } from "../../../inventory/describe.ts";
import type { Saved } from "../../../inventory/entry-store.ts";
import { changeLine } from "../../../inventory/line-changes.ts";
import { addLine, endLine, saveLine } from "../../../inventory/lines.ts";
import { changeSubscriber } from "../../../inventory/subscribers.ts";
import { importRoles } from "../../../rules/access.ts";
import type { Line } from "../../../rules/facts.ts";
import { forbidden } from "../../../site/forbidden.ts";
import { type Context, type Handlers, lineOf } from "../call.ts";
import type { inventoryEndpoints } from "../contract/inventory.ts";
import { showCorrected } from "../correcting.ts";
import { changing, withdrawing } from "./entries.ts";
import { showSpan } from "./shapes.ts";

/** Readings are not audited one by one, so they are quicker to store. */
const READINGS_A_CHANGE = 10;

function savingLine(call: Context, save: () => Saved<Line>) {
  const { outcome, fact } = changing(call, save, (saved) => [saved.fact.id]);
  return { outcome, line: fact.id, isp: fact.isp, spans: fact.spans.map(showSpan) };
}

function importKind({ caller }: Context, word: string): ImportKind {
  const kind = IMPORT_KINDS.find((known) => known === word);
  if (!kind)
    throw new Failure(
      { cause: `${quote(word)} cannot be imported`, remedy: `Use ${IMPORT_KINDS.join(", ")}` },
      "missing",
    );
  const roles = importRoles(kind);
  if (roles.includes(caller.role)) return kind;
  throw forbidden(`the role ${caller.role} may not import ${kind}`, `It needs one of: ${roles.join(", ")}`);
}

/** Limits an upload's size. It is stored in one transaction, which blocks incoming readings until it ends. */
function checkSize({ site }: Context, kind: ImportKind, { added, changed }: Effect): void {
  const most = site.settings.api.upload_changes * (kind === "readings" ? READINGS_A_CHANGE : 1);
  if (added + changed <= most) return;
  throw new Failure({
    cause: `the file would add or change ${groupDigits(added + changed)} ${kind}, and an upload may ${groupDigits(most)}`,
    remedy: "Split it, load it with `linemeter import`, or raise api.upload_changes",
  });
}

export const inventoryHandlers: Handlers<typeof inventoryEndpoints> = {
  "POST /lines": (call) => {
    const { bonded, ...fields } = call.body;
    return savingLine(call, () => addLine(call.site, readTypedLine(call.site, fields, bonded), call.author));
  },

  "PUT /lines/:line/spans": (call) => {
    const { line } = lineOf(call);
    // Only the spans are used, so the line's own id need not be valid as a cell.
    const spans = call.body.spans.flatMap(
      ({ bonded, ...span }) => readTypedLine(call.site, { ...span, line: "line", isp: line.isp }, bonded).spans,
    );
    return savingLine(call, () => saveLine(call.site, { ...line, spans }, call.author, call.body.reason));
  },

  "POST /lines/:line/change": (call) => {
    const { site, params, body, author } = call;
    return savingLine(call, () => changeLine(site, params.line, readLineChange(site, body), author, body.reason));
  },

  "PATCH /lines/:line/subscriber": (call) => {
    const { site, params, body, author } = call;
    const change = () => changeSubscriber(site, params.line, readTypedSubscriber(site, body), author);
    const { outcome, fact } = changing(call, change, () => [params.line]);
    return { outcome, ...fact };
  },

  "POST /lines/:line/end": (call) => {
    const { site, params, body, author } = call;
    return savingLine(call, () =>
      endLine(site, params.line, readField(call.site, "end", body.end, day), author, body.reason),
    );
  },

  "POST /lines/:line/withdraw": (call) => withdrawing(call, { kind: "line", id: call.params.line, ...call.body }),

  "POST /imports/:kind": async (call) => {
    const { site, author } = call;
    const { name, dry_run, as_of: asOf, date_order: dateOrder, encoding, sheet, reason } = call.query;
    const kind = importKind(call, call.params.kind);
    const onReviewed = (effect: Effect) => {
      checkSize(call, kind, effect);
      call.abandoned.throwIfAborted();
    };
    const summary = await importFile(site, kind, { name, content: [call.body] }, author, {
      dryRun: dry_run,
      asOf,
      dateOrder,
      encoding,
      sheet,
      reason,
      onReviewed,
    });
    const changes = summary.changes.map((change) => ({
      ...change,
      change: describeChange(change.before, change.after, site.zone),
    }));
    return { ...summary, dry_run, changes, corrections: summary.corrections.map(showCorrected) };
  },
};
