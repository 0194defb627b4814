// Every route, with the roles that may use it and a request that succeeds. It is written apart from the server's own
// declarations, so that widening one takes two edits. The cases run in this order.

import { enterCharge } from "../../../../collector/billing/charges.ts";
import { closePeriod } from "../../../../collector/billing/close.ts";
import { enterDispute } from "../../../../collector/billing/decisions/disputes.ts";
import { enterRequest } from "../../../../collector/billing/decisions/line-requests.ts";
import { runEnforcement } from "../../../../collector/enforcement/run.ts";
import { newMeasure } from "../../../../collector/enforcement/steps.ts";
import { saveAdjustment } from "../../../../collector/inventory/adjustments.ts";
import { saveOrder } from "../../../../collector/inventory/orders.ts";
import { reportOutage } from "../../../../collector/inventory/outages.ts";
import { changeSubscriber } from "../../../../collector/inventory/subscribers.ts";
import { findDelivery, markUndelivered } from "../../../../collector/ledger/deliveries.ts";
import { addDigest } from "../../../../collector/ledger/digests.ts";
import { openMeasureOf, putMeasure } from "../../../../collector/ledger/measures.ts";
import { addNotice } from "../../../../collector/ledger/notices.ts";
import { queueDelivery } from "../../../../collector/notices/listing.ts";
import { makeNotice } from "../../../../collector/notices/notice.ts";
import { ingestPolls } from "../../../../collector/readings/ingest.ts";
import { passwordLink } from "../../../../collector/server/access/links.ts";
import { createToken } from "../../../../collector/server/access/tokens.ts";
import { addUser } from "../../../../collector/server/access/users.ts";
import { ispFromTerms } from "../../../../collector/site/isps.ts";
import { planMaintenance } from "../../../../collector/usage/outages/maintenance.ts";
import { watchStates } from "../../../../collector/usage/outages/watch.ts";
import { refreshSummary } from "../../../../collector/usage/summary.ts";
import { Exact } from "../../../../common/units.ts";
import { ISPS, meter, NOW, staff, tokenIn } from "../../../support/api.ts";
import { poll, putLine, reading } from "../../../support/site.ts";

export const PASSWORD = "correct horse battery";

/** Settings under which a line over its limit gets a proposal to order capacity. */
export const ENFORCING = {
  isps: ISPS.map((isp) => ({ ...isp, overage: "order" })),
  enforcement: { mode: "approval", ceiling: "100000", min_metered: 0 },
};

function putRestriction({ ledger }, isp, line, state) {
  const breach = { isp, line, period: "2026-04", direction: "down", usedBytes: 2n, limitBytes: 1n, untilMs: NOW + 1e9 };
  const plan = { ...breach, kind: "restriction", device: "dslam-1", port: line, action: "slow", shuts: false };
  const taken = state === "applied" && { agent: "east", appliedMs: NOW };
  const measure = newMeasure({ ...plan, orderBytes: null, amount: null }, NOW);
  return putMeasure(ledger, { ...measure, ...taken, id: `${line}-${state}`, state }).id;
}

/** Gives an ISP some of everything, under ids that begin with its own. Both ISPs share a device and an incident. */
export function putIspData(site, isp) {
  const [line, others] = [`${isp}-1`, [2, 3, 4].map((at) => `${isp}-${at}`)];
  for (const id of [line, ...others]) putLine(site, id, { isp });
  changeSubscriber(site, line, { subscriber: `Jo ${isp}`, address: `1 ${isp} Road`, phone: "336-555-0101" }, staff());
  meter(site, "dslam-1", line, "2026-03-30T00:00:00Z", "2026-04-03T00:00:00Z", 24e9);
  // Enforcement spares a line that is no longer read.
  ingestPolls(site, [poll([reading(line, NOW - 300_000, 96e9 + 2000, 96e8 + 200, { status: "up" })])], NOW);
  for (const [minutes, status] of [
    [10, "up"],
    [5, "down"],
  ]) {
    ingestPolls(site, [poll(others.map((port) => reading(port, NOW - minutes * 60_000, 5, 5, { status })))], NOW);
  }
  watchStates(site, NOW);
  planMaintenance(
    site,
    { id: "m0", device: "dslam-1", fromMs: NOW + 1e9, untilMs: NOW + 2e9, reason: "for Rival" },
    staff(),
  );
  saveOrder(
    site,
    { id: `${isp}-order`, line, direction: "down", bytes: 10n ** 9n, from: "2026-03", through: null },
    { ...staff(), role: "isp" },
  );
  reportOutage(
    site,
    { id: `${isp}-outage`, lines: [line] },
    { reportedMs: NOW - 3 * 86_400_000, cause: "company" },
    staff(),
  );
  saveAdjustment(
    site,
    { id: `${isp}-refund`, isp, line, period: "2026-03", amount: new Exact(-5), reason: "goodwill" },
    staff(),
  );
  const visit = { element: "visit", quantity: "1", miles: null, share: null };
  enterCharge(site, { id: `${isp}-visit`, isp, line, period: "2026-04", ...visit }, staff());
  const notices = [1, 2].map((key) =>
    makeNotice(isp, "threshold", [key], { line, text: `${line} is at its limit` }, NOW),
  );
  for (const notice of notices) addNotice(site.ledger, notice);
  const digest = addDigest(site.ledger, { isp, madeMs: NOW, subject: `For ${isp}`, notices: [], bodies: [] });
  const delivery = queueDelivery(site, digest, { channel: "email", recipient: `noc@${isp}.example` }, NOW);
  markUndelivered(site.ledger, findDelivery(site.ledger, delivery).number, null);
  return {
    isp,
    line,
    order: `${isp}-order`,
    outage: `${isp}-outage`,
    adjustment: `${isp}-refund`,
    charge: `${isp}-visit`,
    delivery,
    applied: putRestriction(site, isp, others[0], "applied"),
    notice: notices[1].id,
  };
}

/** Bills an ISP for January, and gives it a dispute and a request on each of three lines. */
export async function putOpenQuestions(site, isp) {
  await closePeriod(site, { period: "2026-01", isp }, staff());
  // Their ids are random, and the tests compare whole answers.
  const renamed = (table, { id, line }) =>
    site.ledger.write(() =>
      site.ledger.sql(`UPDATE ${table} SET id = ? WHERE id = ? RETURNING id`).pluck().get(`${line}-${table}`, id),
    );
  const [disputes, requests] = [[], []];
  const asked = { kind: "disconnection", downBps: null, upBps: null, day: "2026-06-30" };
  for (const line of [2, 3, 4].map((at) => `${isp}-${at}`)) {
    const claim = { record: `2026-01/${isp}/line/${line}`, reason: `${isp} says so` };
    disputes.push(renamed("disputes", await enterDispute(site, claim, staff())));
    requests.push(renamed("line_requests", enterRequest(site, line, asked, undefined, staff())));
  }
  return { disputes, requests };
}

function closeUnderOtherTerms(site, isp, period) {
  const { terms } = site.isps.get(isp);
  const stages = terms.stages.map((stage) => ({
    ...stage,
    agreement: { ...stage.agreement, monthly_minimum: "9000" },
  }));
  return closePeriod({ ...site, isps: new Map([[isp, ispFromTerms({ ...terms, stages })]]) }, { period, isp }, staff());
}

export async function putEverything({ site, url }) {
  const [rival, own] = [putIspData(site, "rival"), putIspData(site, "acme")];
  putLine(site, "never-read");
  for (const ids of [rival, own]) Object.assign(ids, await putOpenQuestions(site, ids.isp));
  await closeUnderOtherTerms(site, "acme", "2026-02");
  await refreshSummary(site);
  await runEnforcement(site);
  addUser(site, staff(), { name: "newcomer", role: "noc", isp: null });
  const link = tokenIn(passwordLink(site, url, "newcomer", staff()).url);
  const token = createToken(site, staff(), { name: "spare", role: "noc", isp: null, devices: null }).token.id;
  const complete = (ids) => {
    const queued = putRestriction(site, ids.isp, `${ids.isp}-3`, "queued");
    return { ...ids, link, token, queued, proposed: openMeasureOf(site.ledger, ids.line)?.id };
  };
  return { own: complete(own), rival: complete(rival) };
}

const ALL = "admin noc billing isp agent none";
const [PEOPLE, STAFF, NOC] = ["admin noc billing isp", "admin noc billing", "admin noc"];
const [READERS, BILLING] = ["admin billing isp", "admin billing"];

const reason = "a test";
const span = { device: "dslam-1", port: "spare", down: "10 Mbps", up: "1 Mbps", start: "2026-04-01" };
const file = Buffer.from("order,line,direction,amount,from\nfiled,acme-2,down,1 GB,2026-04\n");

/** Each case is the route, its roles, and a path and body where they differ from the route's own. */
export function cases({
  isp,
  line,
  order,
  outage,
  adjustment,
  charge,
  delivery,
  notice,
  applied,
  queued,
  proposed,
  link,
  token,
  disputes = [],
  requests = [],
}) {
  const ofIsp = (route, roles, path = route.split(" ")[1]) => [
    route,
    roles,
    `${path.replace(":period", "2026-03")}?isp=${isp}`,
  ];
  const ofLine = (route, roles, body?, query = "") => {
    const path = route.split(" ")[1].replace(":line", line).replace(":order", order);
    return [route, roles, path + query, body];
  };
  const waiver = { line, direction: "down", reason };
  return [
    ["GET /openapi.json", ALL],
    ["GET /session", PEOPLE],
    ["PUT /session/password", PEOPLE, undefined, { password: PASSWORD }],
    ["POST /links/check", ALL, undefined, { token: link }],
    ofIsp("GET /overview", PEOPLE),
    ofIsp("GET /lines", PEOPLE),
    ["GET /lines", PEOPLE, `/lines?after=${line}`],
    ["GET /lines", PEOPLE, "/lines?q=3365550101"],
    ofIsp("GET /lines.csv", PEOPLE),
    ["GET /lines.csv", PEOPLE, "/lines.csv?q=road"],
    ofLine("GET /lines/:line", PEOPLE),
    ofLine("GET /lines/:line", PEOPLE, undefined, "?period=2026-03"),
    ofLine("GET /lines/:line/series", PEOPLE),
    ofLine("GET /lines/:line/health", PEOPLE),
    ofIsp("GET /worst-lines", PEOPLE),
    ofLine("GET /lines/:line/readings.csv", STAFF),
    ofLine("GET /lines/:line/quote", PEOPLE, undefined, "?direction=down&amount=1GB"),
    ofIsp("GET /orders", PEOPLE),
    ["GET /orders", PEOPLE, `/orders?line=${line}`],
    ofIsp("GET /outages", PEOPLE),
    ["GET /outages", PEOPLE, `/outages?id=${outage}`],
    ["GET /outages", PEOPLE, `/outages?line=${line}`],
    ofIsp("GET /disruptions", PEOPLE),
    ofIsp("GET /availability", PEOPLE),
    ofIsp("GET /notices", PEOPLE),
    ["GET /notices", PEOPLE, `/notices?line=${line}`],
    ["GET /notices", PEOPLE, `/notices?before=${notice}`],
    ofIsp("GET /deliveries", STAFF),
    ["GET /deliveries/:delivery", STAFF, `/deliveries/${delivery}`],
    ["POST /deliveries/:delivery/dismiss", STAFF, `/deliveries/${delivery}/dismiss`, { reason: "Told by telephone" }],
    ["POST /deliveries/:delivery/resend", STAFF, `/deliveries/${delivery}/resend`],
    ["GET /enforcement", STAFF],
    ofIsp("GET /measures", STAFF),
    ofIsp("GET /restrictions", PEOPLE),
    ["GET /restrictions", PEOPLE, `/restrictions?isp=acme&line=${isp}-2`],
    ["GET /restrictions", PEOPLE, `/restrictions?isp=acme&before=${applied}`],
    ["POST /measures/:measure/approve", NOC, `/measures/${proposed}/approve`],
    ["POST /measures/:measure/reject", NOC, `/measures/${queued}/reject`, { reason }],
    ["POST /measures/:measure/lift", NOC, `/measures/${applied}/lift`, { reason }],
    ["POST /enforcement/lift", NOC, undefined, { reason, isp }],
    ["POST /enforcement/brake", NOC, undefined, { reason }],
    ["POST /enforcement/release", NOC, undefined, { reason }],
    ofLine("PUT /lines/:line/exemption", NOC, { reason }),
    ["GET /exemptions", STAFF],
    ofLine("DELETE /lines/:line/exemption", NOC),
    ["GET /incidents", STAFF],
    ["GET /incidents/:incident", STAFF, "/incidents/1"],
    ["POST /incidents/:incident/report", STAFF, "/incidents/1/report", { isp }],
    ["GET /maintenance", STAFF],
    [
      "PUT /maintenance/:maintenance",
      NOC,
      "/maintenance/m1",
      { device: "dslam-1", from: "2026-05-01 02:00", until: "2026-05-01 04:00", reason },
    ],
    ["DELETE /maintenance/:maintenance", NOC, "/maintenance/m1"],
    ["GET /health", STAFF],
    ["GET /agents", STAFF],
    ["GET /devices", STAFF],
    ["GET /devices/:device/ports", STAFF, "/devices/dslam-1/ports"],
    ["GET /devices/:device/traffic", STAFF, `/devices/dslam-1/traffic?port=${line}`],
    ["GET /unmatched", STAFF],
    ["GET /findings", STAFF],
    ["POST /acceptances", STAFF, "/acceptances", { device: "dslam-1", kind: "unread-port", reason }],
    ["GET /acceptances", STAFF],
    ["POST /acceptances/:acceptance/reopen", STAFF, "/acceptances/1/reopen", { reason }],
    ["POST /remeterings", NOC, "/remeterings", { device: "dslam-1", from: "2026-04-01", wraps_at: "32", reason }],
    ["GET /remeterings", STAFF],
    ["POST /remeterings/:fact/withdraw", NOC, "/remeterings/1/withdraw", { reason }],
    ["POST /renames", NOC, "/renames", { kind: "port", device: "dslam-1", old: "never-read", new: "unread", reason }],
    ["GET /audit", STAFF],
    ofIsp("GET /periods", READERS),
    ofIsp("GET /periods/:period", READERS),
    ofIsp("GET /periods/:period/records", READERS),
    ["GET /periods/:period/records", READERS, `/periods/2026-03/records?line=${line}`],
    ofIsp("GET /periods/:period/export", READERS),
    ofIsp("GET /periods/:period/statement", READERS),
    ofIsp("GET /periods/:period/review", BILLING),
    ofIsp("GET /periods/:period/waivers", BILLING),
    ["POST /periods/:period/waivers", BILLING, "/periods/2026-03/waivers", waiver],
    ["POST /periods/:period/waivers/withdraw", BILLING, "/periods/2026-03/waivers/withdraw", waiver],
    ofIsp("GET /prices", BILLING),
    ["GET /tariffs", BILLING],
    ["GET /periods/:period/trial", BILLING, `/periods/2026-03/trial?isp=${isp}&interpretation=block_size%3D1GB`],
    ofIsp("GET /charges", BILLING),
    ["POST /charges", BILLING, undefined, { isp, period: "2026-04", element: "visit", quantity: "2" }],
    ["POST /charges/:charge/withdraw", BILLING, `/charges/${charge}/withdraw`, { reason }],
    ofIsp("GET /adjustments", BILLING),
    ["POST /adjustments", BILLING, undefined, { isp, period: "2026-04", amount: "-1.50", reason }],
    ["POST /adjustments/:adjustment/withdraw", BILLING, `/adjustments/${adjustment}/withdraw`, { reason }],
    ["POST /periods/:period/advance", BILLING, "/periods/2026-04/advance", { isp }],
    ofIsp("GET /restatements", BILLING),
    ["POST /restatements/keep", BILLING, undefined, { isp, reason }],
    ["POST /restatements/apply", BILLING, undefined, { isp, period: "2026-02", reason }],
    ["POST /periods/:period/close", BILLING, "/periods/2026-03/close", { isp }],
    ofIsp("GET /disputes", READERS),
    ["GET /disputes", READERS, `/disputes?line=${line}`],
    ["GET /disputes/:dispute", READERS, `/disputes/${disputes[0]}`],
    ["POST /disputes", READERS, undefined, { record: `2026-01/${isp}/line/${line}`, reason }],
    ["POST /disputes/:dispute/uphold", BILLING, `/disputes/${disputes[0]}/uphold`, { reason }],
    ["POST /disputes/:dispute/decline", BILLING, `/disputes/${disputes[1]}/decline`, { reason }],
    ["POST /disputes/:dispute/withdraw", READERS, `/disputes/${disputes[2]}/withdraw`],
    ofIsp("GET /requests", PEOPLE),
    ["GET /requests", PEOPLE, `/requests?line=${isp}-2`],
    ofLine("GET /lines/:line/requests/quote", PEOPLE, undefined, "?kind=disconnection"),
    ofLine("POST /lines/:line/requests", PEOPLE, { kind: "disconnection" }),
    ["POST /requests/:request/approve", STAFF, `/requests/${requests[0]}/approve`, {}],
    ["POST /requests/:request/decline", STAFF, `/requests/${requests[1]}/decline`, { reason }],
    ["POST /requests/:request/withdraw", PEOPLE, `/requests/${requests[2]}/withdraw`],
    ofLine("POST /lines/:line/orders", PEOPLE, { direction: "down", amount: "1 GB", price: "100.00" }),
    ofLine("POST /lines/:line/orders/:order/end", PEOPLE, { through: "2026-05" }),
    ["POST /lines/:line/orders/:order/end", PEOPLE, `/lines/acme-1/orders/${order}/end`, { through: "2026-04" }],
    ofLine("POST /lines/:line/orders/:order/cancel", "isp"),
    ofLine("POST /lines/:line/orders/:order/withdraw", STAFF, { reason }),
    ofLine("POST /lines/:line/outages", PEOPLE, {}),
    ofLine("POST /lines/:line/outages/preview", STAFF, { cause: "company" }),
    ["PATCH /outages/:outage", STAFF, `/outages/${outage}`, { cause: "customer" }],
    ["POST /outages/:outage/withdraw", STAFF, `/outages/${outage}/withdraw`, { reason }],
    ["POST /lines", STAFF, undefined, { ...span, line: "added", isp, port: "new" }],
    ofLine("PUT /lines/:line/spans", STAFF, { spans: [span] }),
    ofLine("POST /lines/:line/change", STAFF, { from: "2026-04-20", down: "20 Mbps" }),
    ofLine("PATCH /lines/:line/subscriber", STAFF, { phone: "336 555 0199" }),
    ofLine("POST /lines/:line/end", STAFF, { end: "2026-04-30" }),
    ofLine("POST /lines/:line/withdraw", STAFF, { reason, all: true }),
    ["GET /checklist", STAFF],
    ["GET /discoveries", STAFF],
    ["GET /port-matches", STAFF],
    ["POST /port-matches", STAFF, undefined, { from: "never-read", to: "read-later", devices: ["dslam-1"] }],
    ["POST /port-matches/withdraw", STAFF, undefined, { from: "never-read", reason }],
    ["POST /trial/start", "admin", undefined, { reason }],
    ["GET /trial", STAFF],
    ["POST /trial/end", "admin", undefined, { reason }],
    ["POST /imports/:kind", STAFF, "/imports/orders", file],
    ["GET /users", "admin"],
    ["POST /users", "admin", undefined, { name: "bo", role: "isp", isp }],
    ["PATCH /users/:user", "admin", "/users/bo", { role: "noc" }],
    ["POST /users/:user/link", "admin", "/users/bo/link"],
    ["DELETE /users/:user", "admin", "/users/bo"],
    ["GET /tokens", "admin"],
    ["POST /tokens", "admin", undefined, { name: "script", role: "billing" }],
    ["DELETE /tokens/:token", "admin", `/tokens/${token}`],
    ["POST /links/redeem", ALL, undefined, { token: link, password: PASSWORD }],
    ["POST /session", ALL, undefined, { name: "newcomer", password: PASSWORD }],
    ["DELETE /session", ALL],
  ].map(([route, roles, path = route.split(" ")[1], body]) => ({
    route,
    roles: roles.split(" "),
    request: `${route.split(" ")[0]} ${path}`,
    body,
  }));
}
