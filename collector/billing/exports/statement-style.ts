/** The printable statement's only style sheet. A content security policy can allow it by its hash. */
export const STATEMENT_STYLE = `
:root { color-scheme: light; --ink: #1b2430; --soft: #566170; --rule: #d9dee5; --accent: #17507e; }
* { box-sizing: border-box; }
body { margin: 0; background: #eef1f4; color: var(--ink); font: 14px/1.45 system-ui, "Segoe UI", Helvetica, Arial, sans-serif; }
article { max-width: 60rem; margin: 2rem auto; padding: 3rem; background: #fff; border-top: 6px solid var(--accent); box-shadow: 0 1px 4px #0002; }
header { display: flex; flex-wrap: wrap; justify-content: space-between; gap: 1rem 2rem; }
header div:last-child { margin-left: auto; text-align: right; }
h1 { margin: 0; font-size: 1.7rem; line-height: 1.2; color: var(--accent); }
h2 { margin: 2.25rem 0 .5rem; font-size: 1.1rem; break-after: avoid; }
p { margin: .15rem 0; overflow-wrap: anywhere; }
.carrier { font-size: 1.25rem; font-weight: 650; }
.soft, dt, thead th, footer { color: var(--soft); }
.address { white-space: pre-line; }
.draft { margin-top: 1.5rem; padding: .6rem .9rem; border: 1px solid #b7791f; background: #fff8e8; }
dl { display: grid; grid-template-columns: repeat(auto-fit, minmax(9.5rem, 1fr)); gap: 1rem 1.5rem; margin: 1.75rem 0 0; padding: 1.1rem 0; border-block: 1px solid var(--rule); }
dt, thead th { font-size: .72rem; font-weight: 600; letter-spacing: .05em; text-transform: uppercase; }
dd { margin: .1rem 0 0; font-weight: 600; overflow-wrap: anywhere; }
dd span { display: block; font-weight: 400; font-size: .85rem; }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .4rem .5rem; text-align: left; vertical-align: top; }
th:first-child, td:first-child { padding-left: 0; }
th:last-child, td:last-child { padding-right: 0; }
thead th { border-bottom: 1px solid var(--ink); }
tr { break-inside: avoid; }
.figure { text-align: right; }
td.figure:last-child { white-space: nowrap; }
.summary tr:not(.total) td { border-bottom: 1px solid var(--rule); }
.total > * { padding-top: .7rem; border-top: 2px solid var(--ink); font-size: 1.25rem; font-weight: 700; }
.detail { table-layout: fixed; font-size: .82rem; }
.detail th:nth-child(1) { width: 17%; }
.detail th:nth-child(3) { width: 19%; }
.detail th:nth-child(4) { width: 14%; }
.detail td { padding-block: .3rem; overflow-wrap: anywhere; }
.detail td:first-child { font-weight: 600; }
.detail .first td { border-top: 1px solid var(--rule); }
small { display: block; font-size: .76rem; color: var(--soft); }
footer { margin-top: 2rem; font-size: .8rem; }
@media screen and (max-width: 40rem) { article { margin: 0; padding: 1.25rem; } .detail th:nth-child(4) { width: 22%; } }
@page { margin: 18mm 16mm; @bottom-right { content: "Page " counter(page) " of " counter(pages); font: 8pt sans-serif; } }
@media print {
  html { font-size: 13px; }
  body { background: none; font-size: 1rem; }
  article { max-width: none; margin: 0; padding: 1.25rem 0 0; box-shadow: none; }
  article + article { break-before: page; }
}
`;
