import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";
import PostalMime from "postal-mime";
import { SMTPServer } from "smtp-server";
import { onTestFinished } from "vitest";
import { raiseCrossings } from "../../collector/notices/crossings.ts";
import { makeDigests } from "../../collector/notices/digests.ts";
import { listNotices } from "../../collector/notices/listing.ts";
import { createOutbox } from "../../collector/notices/outbox.ts";
import { followUpRestorations } from "../../collector/notices/restorations.ts";
import { followTrail } from "../../collector/notices/trail.ts";
import { ingestPolls } from "../../collector/readings/ingest.ts";
import { refreshSummary } from "../../collector/usage/summary.ts";
import { everyItem } from "../../common/paging.ts";
import { memoryLog } from "./delivery.ts";
import { scratch } from "./scratch.ts";
import { poll, putLine, reading, testSite } from "./site.ts";

/** Ten days into a 30-day period, in which a line may use 30 GB down and 3 GB up. */
export const [START, NOW] = ["2026-06-01T00:00-04:00", "2026-06-11T00:00-04:00"].map(Date.parse);
export const GB = 1_000_000_000n;
export const SECRET = `whsec_${Buffer.from("thirty-two bytes, for tests only").toString("base64")}`;
export const PASSWORD = "correct horse battery";

export const acme = (notices = {}) => ({ id: "acme", name: "Acme Net", tariff: "randolph-2020", notices });

export function noticeSite(own = {}, notices = {}, files = {}) {
  return testSite({ isps: [acme(own)], notices }, files);
}

/** Sells each line, and meters it so that it has used this much downstream between the two times. */
export function use(site, bytesByLine, { fromMs = START, toMs = NOW, up = 0n, ...span } = {}) {
  const all = Object.entries(bytesByLine);
  site.ledger.write(() => {
    for (const [line] of all) putLine(site, line, span);
    const before = poll(all.map(([line]) => reading(line, fromMs, 1n, 1n)));
    ingestPolls(site, [before, poll(all.map(([line, bytes]) => reading(line, toMs, 1n + bytes, 1n + up)))], toMs);
  });
}

/** What the collector's jobs would raise at this time. */
export async function raise(site, nowMs = NOW) {
  await refreshSummary(site, () => nowMs);
  while (followUpRestorations(site, nowMs) || followTrail(site, nowMs));
  await raiseCrossings(site, () => nowMs);
}

/** Makes the digests that are due at this time and tries each delivery that is, as a freshly started collector. */
export async function deliver(site, nowMs = NOW, log = memoryLog()) {
  await makeDigests(site, () => nowMs);
  await createOutbox(site, log, () => nowMs).sendDue();
}

/** Oldest first. */
export function noticesOf(site, filter = {}, nowMs = NOW) {
  return [...everyItem((before, limit) => listNotices(site, { ...filter, before, limit }, nowMs))].reverse();
}

/** A webhook's receiver. `answer` gives the status for the nth request, or nothing to leave it hanging. */
export async function hookServer(answer = () => 204, headers = {}) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const body = await buffer(request).catch(() => undefined);
    if (!body) return;
    const status = answer(requests.push({ url: request.url, headers: request.headers, body: body.toString() }));
    if (status) response.writeHead(status, { location: "/elsewhere", ...headers }).end();
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => server.close().closeAllConnections());
  const origin = `http://127.0.0.1:${server.address().port}`;
  return { requests, origin, webhook: { url: `${origin}/hook/key-in-the-path`, secret: SECRET } };
}

function certificate() {
  const home = scratch();
  const words = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=mail
    -addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out cert.pem`;
  execFileSync("openssl", words.split(/\s+/), { cwd: home.folder, stdio: "ignore" });
  const [cert, key] = ["cert.pem", "key.pem"].map((name) => readFileSync(home.path(name)));
  return { ca: home.path("cert.pem"), cert, key };
}

/** A mail server that wants TLS and a password. `answer` gives the code with which to turn down the nth message. */
export async function mailServer({ answer = () => undefined, ...options } = {}) {
  const { ca, cert, key } = certificate();
  const [mails, signIns] = [[], []];
  const refusal = (responseCode, words) => responseCode && Object.assign(new Error(words), { responseCode });
  const server = new SMTPServer({
    cert,
    key,
    disableReverseLookup: true,
    closeTimeout: 100,
    onAuth({ username, password }, _, done) {
      signIns.push(username);
      done(password === PASSWORD ? null : new Error(`${password} is wrong`), { user: username });
    },
    onRcptTo: ({ address }, _, done) => done(address.startsWith("nobody@") ? refusal(550, "No such user") : null),
    async onData(stream, { secure, user, envelope, hostNameAppearsAs: helo }, done) {
      const raw = await buffer(stream);
      const parsed = await PostalMime.parse(raw);
      const csv = Buffer.from(parsed.attachments[0].content).toString();
      const recipients = envelope.rcptTo.map(({ address }) => address);
      done(
        refusal(answer(mails.push({ ...parsed, raw: raw.toString(), csv, secure, user, helo, recipients })), "Later"),
      );
    },
    ...options,
  });
  // A client that distrusts the certificate hangs up in mid-handshake.
  server.on("error", () => {});
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => new Promise((closed) => server.close(closed)));
  const account = { username: "meter", password: PASSWORD, from: "Telco Wholesale <meter@telco.example>" };
  return { mails, signIns, smtp: { host: "127.0.0.1", port: server.server.address().port, ca, ...account } };
}
