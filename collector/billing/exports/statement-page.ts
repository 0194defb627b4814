// The printable statement: one self-contained HTML page.
import { DateTime } from "luxon";
import { formatMoney, groupDigits } from "../../../common/units.ts";
import type { Heading, Totals } from "../../ledger/statements.ts";
import type { Day } from "../../rules/calendar.ts";
import { type BillingRecord, KIND_NAMES, RECORD_KINDS } from "../../rules/record.ts";
import type { Statement } from "./records.ts";
import { STATEMENT_STYLE } from "./statement-style.ts";
import { RunningTotals } from "./totals.ts";
import { describeAmount, describeQuantity } from "./wording.ts";

function escapeHtml(text: string): string {
  return text
    .replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`)
    .replace(/[\u202a-\u202e\u2066-\u2069]/g, " ");
}

function longDate(day: Day, format = "MMMM d, yyyy"): string {
  return DateTime.fromISO(day, { zone: "utc" }).toFormat(format, { locale: "en-US" });
}

/** Each statement prints on a new page. With `summary`, only the totals are shown. */
export async function* statementsAsHtml(statements: Statement[], { summary = false } = {}): AsyncGenerator<string> {
  const [first, ...others] = statements.map(({ heading }) => heading);
  const title = ["Statement", first?.period.name, others.every(({ isp }) => isp === first?.isp) && first?.ispName]
    .filter(Boolean)
    .join(" · ");
  yield `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escapeHtml(title)}</title>
<style>${STATEMENT_STYLE}</style>
</head>
<body>
<main>
`;
  for (const statement of statements) {
    // The totals are printed above the records, so read the records twice to avoid keeping them in memory.
    const running = new RunningTotals();
    for await (const slice of statement.records()) running.add(slice);
    const totals = running.result();
    yield `<article>\n${letterhead(statement.heading)}\n${accountDetails(statement.heading)}\n${summaryTable(totals)}\n`;
    if (!summary && totals.count > 0) yield* details(statement);
    yield `${footer(statement.heading)}\n</article>\n`;
  }
  yield "</main>\n</body>\n</html>\n";
}

const PART_NAMES = { advance: "recurring charges, in advance", arrears: "usage, credits and other charges" };

function letterhead({ carrier, period, closed, part }: Heading): string {
  const paragraph = (style: string, text?: string) => (text ? `<p class="${style}">${escapeHtml(text)}</p>` : "");
  const draft = '<p class="draft"><b>Draft.</b> This period is still open, so these figures may change.</p>';
  return `<header>
<div>${paragraph("carrier", carrier.name)}${paragraph("soft address", carrier.address)}${paragraph("soft", carrier.contact)}</div>
<div><h1>Statement</h1><p class="soft">Billing period ${period.name}${part ? `: ${PART_NAMES[part]}` : ""}</p></div>
</header>${closed ? "" : draft}`;
}

function accountDetails({ isp, ispName, period, tariff, closed }: Heading): string {
  const item = (term: string, value: string, detail?: string | null) =>
    `<div><dt>${term}</dt><dd>${escapeHtml(value)}${detail ? `<span class="soft">${escapeHtml(detail)}</span>` : ""}</dd></div>`;
  return `<dl>${[
    item("Customer", ispName, `Account ${isp}`),
    item("Service", `${longDate(period.first, "MMM d")} – ${longDate(period.last, "MMM d, yyyy")}`, tariff),
    item("Bill date", closed ? longDate(closed.day) : "Not yet billed"),
    closed?.dispute
      ? item("Last day to dispute", longDate(closed.dispute.lastDay), `Clause ${closed.dispute.clause}`)
      : "",
  ].join("")}</dl>`;
}

function summaryTable(totals: Totals): string {
  const cells = (count: number, amount: string) =>
    `<td class="figure">${groupDigits(count)}</td><td class="figure">${describeAmount(amount)}</td>`;
  const rows = RECORD_KINDS.map((kind) => {
    const sum = totals.kinds[kind];
    return sum ? `<tr><td>${KIND_NAMES[kind]}</td>${cells(sum.count, sum.amount)}</tr>\n` : "";
  });
  return `<h2>Summary</h2>
<table class="summary">
<thead><tr><th>Item</th><th class="figure">Records</th><th class="figure">Amount</th></tr></thead>
<tbody>
${rows.join("")}<tr class="total"><th scope="row">Total</th>${cells(totals.count, totals.amount)}</tr>
</tbody>
</table>`;
}

async function* details(statement: Statement): AsyncGenerator<string> {
  yield `<h2>Details</h2>
<table class="detail">
<thead><tr><th>Line</th><th>Item</th><th class="figure">Quantity</th><th class="figure">Amount</th></tr></thead>
<tbody>
`;
  let previous: string | null | undefined;
  for await (const slice of statement.records()) {
    let rows = "";
    for (const record of slice) {
      rows += detailRow(record, record.line !== previous);
      previous = record.line;
    }
    yield rows;
  }
  yield "</tbody>\n</table>\n";
}

function detailRow(record: BillingRecord, startsLine: boolean): string {
  const { kind, line, direction, note, clause, reference, amount } = record;
  const item = KIND_NAMES[kind] + (direction ? `, ${direction}stream` : "");
  const sources = [clause && `Clause ${clause}`, reference && `Ref. ${reference}`].filter(Boolean).join(" · ");
  const working =
    kind === "transfer" ? "" : `<small>${escapeHtml([note, sources].filter(Boolean).join(" · "))}</small>`;
  const cells = [
    `<td>${startsLine ? escapeHtml(line ?? "Account") : ""}</td>`,
    `<td>${item}${working}</td>`,
    `<td class="figure">${escapeHtml(describeQuantity(record))}</td>`,
    `<td class="figure">${kind === "transfer" ? "" : formatMoney(amount)}</td>`,
  ];
  return `<tr${startsLine ? ' class="first"' : ""}>${cells.join("")}</tr>\n`;
}

function footer({ carrier, closed }: Heading): string {
  const contact = carrier.contact
    ? `, contact ${escapeHtml(carrier.contact)}`
    : `, write to ${escapeHtml(carrier.name ?? "the carrier")}`;
  const dispute = closed?.dispute ? `<p>To dispute a charge${contact} by ${longDate(closed.dispute.lastDay)}.</p>` : "";
  return `<footer>${dispute}<p>Amounts are in US dollars, before taxes. Negative amounts are credits. 1 GB is 1,000,000,000 bytes.</p></footer>`;
}
