// Builds a digest's e-mail (with its CSV attachment) and its webhook body.
import { setImmediate as nextTurn } from "node:timers/promises";
import { type Cell, csvRows, Figure } from "../../common/csv.ts";
import type { Notice } from "../rules/notice.ts";
import type { Site } from "../site/site.ts";
import { noticeDocument } from "./notice.ts";
import { DigestSummary } from "./summary.ts";
import { renderTemplates, type Templates } from "./templates.ts";

export interface Mail {
  subject: string;
  text: string;
  html: string;
  csv: string;
}

export interface Composed {
  count: number;
  mail: Mail;
  /** The webhook's body. */
  json: Buffer;
}

const figure = (digits: string | undefined) => (digits === undefined ? null : new Figure(digits));

const COLUMNS: Record<string, (notice: Notice) => Cell> = {
  id: (notice) => notice.id,
  time: (notice) => new Date(notice.raisedMs).toISOString(),
  kind: (notice) => notice.kind,
  line: (notice) => notice.line,
  direction: (notice) => notice.direction,
  period: (notice) => notice.period,
  threshold: (notice) => notice.threshold,
  used_bytes: (notice) => notice.usedBytes,
  limit_bytes: (notice) => notice.limitBytes,
  projected_bytes: ({ details }) => figure(details.projected_bytes),
  overage: ({ details }) => figure(details.overage),
  capacity_bytes: ({ details }) => figure(details.capacity_bytes),
  capacity_cost: ({ details }) => figure(details.capacity_cost),
  amount: ({ details }) => figure(details.amount),
  clause: ({ details }) => details.clause ?? null,
  reference: (notice) => notice.reference,
  // A warning's text only repeats its figures, and would double the size of a large attachment.
  text: ({ kind, text }) => (kind === "threshold" || kind === "projection" ? null : text),
};

/** Takes the notices in batches, oldest first, and yields to the event loop between batches. */
export async function composeDigest(
  site: Site,
  isp: string | null,
  batches: Iterable<Notice[]>,
  templates: Templates,
  nowMs: number,
): Promise<Composed> {
  const summary = new DigestSummary();
  const cells = Object.values(COLUMNS);
  const csv = [csvRows([Object.keys(COLUMNS)])];
  const json = [Buffer.from(`{"isp":${JSON.stringify(isp)},"notices":[`)];
  let count = 0;
  for (const notices of batches) {
    if (notices.length === 0) continue;
    count += notices.length;
    summary.add(notices);
    csv.push(csvRows(notices.map((notice) => cells.map((cell) => cell(notice)))));
    const documents = JSON.stringify(notices.map(noticeDocument)).slice(1, -1);
    json.push(Buffer.from(json.length > 1 ? `,${documents}` : documents));
    await nextTurn();
  }
  const mail = { ...renderTemplates(templates, summary.view(site, isp, nowMs)), csv: csv.join("") };
  return { count, mail, json: Buffer.concat([...json, Buffer.from("]}")]) };
}
