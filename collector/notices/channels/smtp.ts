// Submits e-mail to the operator's mail server.
import { readFileSync } from "node:fs";
import { hostname } from "node:os";
import { domainToASCII } from "node:url";
import MailComposer from "nodemailer/lib/mail-composer";
import SMTPConnection from "nodemailer/lib/smtp-connection";
import { codeOf } from "../../../common/failure.ts";
import { pathFrom } from "../../../config/settings.ts";
import type { Smtp } from "../../site/sections/notices.ts";
import type { Mail } from "../compose.ts";
import { errorText, type Result, result } from "./result.ts";

const GREETING_MS = 30_000;

export interface MailServer {
  smtp: Smtp;
  /** The settings file, which `ca` is relative to. */
  file: string;
}

interface Envelope {
  id: string;
  to: string;
  madeMs: number;
}

type Exchange = (connection: SMTPConnection, done: (error: Error | null, reply?: string) => void) => void;

/**
 * Postfix and others hold back their refusal of the client, its name or the sender until a recipient is given. These are
 * the codes for sign-in, policy and a bad sender, and the words that Postfix and Exim use with other codes.
 */
const FAULT_OF_SENDER =
  /^530|^5\d\d[ -]5\.(7\.\d|1\.[78]\b)|(helo command|sender address|client host) rejected|relay not permitted/i;

/** Only a 5xx reply about the recipient or the message is permanent. Other errors may be fixed locally, so are retried. */
function classify(error: unknown): Result {
  const {
    responseCode,
    command,
    response = "",
  }: { responseCode?: number; command?: string; response?: string } = Object(error);
  // Leave out the server's reply, which may quote the credentials.
  if (codeOf(error) === "EAUTH") {
    return result(
      "failed",
      `the server did not accept the username and password${responseCode ? ` (${responseCode})` : ""}`,
    );
  }
  if (command === "STARTTLS" && (responseCode ?? 0) >= 500) {
    return result("failed", `the server refused STARTTLS (${responseCode}); a local relay may need smtp.tls: none`);
  }
  const final =
    (responseCode ?? 0) >= 500 && (command === "DATA" || (command === "RCPT TO" && !FAULT_OF_SENDER.test(response)));
  return result(final ? "refused" : "failed", errorText(error));
}

/** nodemailer would say `[127.0.0.1]` on a host whose name has no dot, and some relays refuse that. */
export function heloName({ helo_name, from }: Smtp, host = hostname()): string {
  return helo_name ?? (host.includes(".") ? host : domainToASCII(from.address.split("@")[1] ?? ""));
}

/** Connects, starts TLS, signs in and runs `exchange`. nodemailer's transports are not used: they cannot be aborted. */
async function session({ smtp, file }: MailServer, signal: AbortSignal, exchange: Exchange): Promise<Result> {
  let connection: SMTPConnection | undefined;
  try {
    signal.throwIfAborted();
    const open = new SMTPConnection({
      host: smtp.host,
      port: smtp.port,
      name: heloName(smtp),
      secure: smtp.tls === "implicit",
      requireTLS: smtp.tls === "starttls",
      ignoreTLS: smtp.tls === "none",
      tls: smtp.ca === undefined ? {} : { ca: readFileSync(pathFrom({ file }, smtp.ca)) },
      connectionTimeout: GREETING_MS,
      greetingTimeout: GREETING_MS,
      socketCloseTimeout: 1000,
      allowInternalNetworkInterfaces: true,
    });
    connection = open;
    const reply = await new Promise<string>((resolve, reject) => {
      const begin = () => exchange(open, (error, reply = "") => (error ? reject(error) : resolve(reply)));
      signal.addEventListener("abort", () => reject(signal.reason), { once: true });
      open.on("error", reject).on("end", () => reject(new Error("the server closed the connection")));
      open.connect((error) => {
        if (error) reject(error);
        else if (!smtp.password) begin();
        else {
          const credentials = { user: smtp.username, pass: smtp.password.reveal() };
          open.login(credentials, (error) => (error ? reject(error) : begin()));
        }
      });
    });
    open.quit();
    return result("delivered", reply);
  } catch (error) {
    return classify(error);
  } finally {
    connection?.close();
  }
}

/** Connects and signs in, but sends no mail. */
export function tryMailServer(server: MailServer, signal: AbortSignal): Promise<Result> {
  return session(server, signal, (_, done) => done(null));
}

/** The same envelope and mail always produce the same message, so that a recipient can detect a duplicate. */
export function sendMail(server: MailServer, envelope: Envelope, mail: Mail, signal: AbortSignal): Promise<Result> {
  const { from, reply_to } = server.smtp;
  const { id, to, madeMs } = envelope;
  const message = new MailComposer({
    from,
    replyTo: reply_to,
    to: { name: "", address: to },
    subject: mail.subject,
    messageId: `<${id}@${from.address.split("@")[1]}>`,
    date: new Date(madeMs),
    baseBoundary: id,
    headers: { "Auto-Submitted": "auto-generated" },
    text: mail.text,
    html: mail.html,
    // The byte order mark makes spreadsheets read the file as UTF-8.
    attachments: [
      { filename: "notices.csv", contentType: "text/csv; charset=utf-8", content: Buffer.from(`\ufeff${mail.csv}`) },
    ],
    disableFileAccess: true,
    disableUrlAccess: true,
  }).compile();
  return session(server, signal, (connection, done) =>
    connection.send(message.getEnvelope(), message.createReadStream(), (error, sent) => done(error, sent?.response)),
  );
}
