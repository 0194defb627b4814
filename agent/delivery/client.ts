// The agent's HTTP client for the collector. It uses one keep-alive connection.
import { X509Certificate } from "node:crypto";
import { readFileSync } from "node:fs";
import http, { type IncomingMessage } from "node:http";
import https from "node:https";
import { codeOf, Failure, messageOf } from "../../common/failure.ts";
import { pathFrom } from "../../config/settings.ts";
import {
  DELIVERY_PATH,
  DELIVERY_TYPE,
  type Deliver,
  type Greeting,
  Malformed,
  Refusal,
  readGreeting,
  readReceipt,
  readRefusal,
  writeDelivery,
} from "../protocol.ts";
import type { RemoteAgent } from "./settings.ts";

const DELIVERY_TIMEOUT_MS = 120_000;
const GREETING_TIMEOUT_MS = 10_000;
const MAX_ANSWER_BYTES = 2_000_000;

const REMEDIES: [RegExp, string][] = [
  [/^ECONNREFUSED/, "Start the collector, and check that its collector.listen can be reached from here"],
  [/^(ENOTFOUND|EAI_AGAIN)/, "Check the host's name in agent.collector"],
  [/^ERR_TLS_CERT_ALTNAME/, "Use a name in agent.collector that is on the collector's certificate"],
  [/^CERT_(HAS_EXPIRED|NOT_YET)/, "Renew the collector's certificate, or correct this machine's clock"],
  [/CERT|UNABLE_TO_VERIFY/, "Give the certificate of the authority that signed it as agent.ca"],
  [/^(EPROTO|ERR_SSL|HPE_)/, "Check whether agent.collector should begin with http:// or https://"],
];

export interface Client {
  deliver: Deliver;
  /** Tests the address and the token. The collector stores nothing. */
  greet(): Promise<Greeting>;
  close(): void;
}

function readCaCertificate(file: string): string {
  try {
    const pem = readFileSync(file, "utf8");
    new X509Certificate(pem);
    return pem;
  } catch (error) {
    throw new Failure({ place: file, cause: messageOf(error), remedy: "Make agent.ca name a certificate in PEM form" });
  }
}

async function bodyOf(answer: IncomingMessage): Promise<Buffer> {
  const pieces: Buffer[] = [];
  let bytes = 0;
  for await (const piece of answer) {
    bytes += piece.length;
    if (bytes > MAX_ANSWER_BYTES) throw new Malformed("the answer is over 2 MB");
    pieces.push(piece);
  }
  return Buffer.concat(pieces);
}

function refusalOf({ statusCode = 0, headers }: IncomingMessage, body: Buffer): Refusal {
  const foreign = `HTTP ${statusCode} came from something other than a collector of this version. Check agent.collector and any proxy.`;
  const seconds = Number(headers["retry-after"]);
  return new Refusal(statusCode, readRefusal(body) ?? foreign, seconds > 0 ? seconds * 1000 : undefined);
}

export function createClient(settings: { file: string; agent: RemoteAgent }): Client {
  const { collector, token, ca } = settings.agent;
  const url = new URL(collector);
  url.pathname = url.pathname.replace(/\/*$/, DELIVERY_PATH);
  const transport = url.protocol === "https:" ? https : http;
  const caCertificate = ca === undefined ? undefined : readCaCertificate(pathFrom(settings, ca));
  const agent = new transport.Agent({ keepAlive: true, maxSockets: 1, ca: caCertificate });

  async function exchange<Answer>(
    read: (body: Buffer) => Answer,
    timeoutMs: number,
    body?: Buffer,
    signal?: AbortSignal,
  ): Promise<Answer> {
    const headers = { authorization: `Bearer ${token.reveal()}`, ...(body && { "content-type": DELIVERY_TYPE }) };
    const request = transport.request(url, { method: body ? "POST" : "GET", agent, headers, signal });
    const timer = setTimeout(() => request.destroy(new Error(`no answer came in ${timeoutMs / 1000}s`)), timeoutMs);
    try {
      const answer = await new Promise<IncomingMessage>((resolve, reject) => {
        request.on("response", resolve).on("error", reject).end(body);
      });
      const answered = await bodyOf(answer);
      if (answer.statusCode !== 200) throw refusalOf(answer, answered);
      return read(answered);
    } catch (error) {
      request.destroy();
      if (error instanceof Refusal) throw error;
      const remedy =
        REMEDIES.find(([pattern]) => pattern.test(codeOf(error) ?? ""))?.[1] ??
        "Check the link, and that agent.collector is the collector's address, with the right one of http and https";
      const cause = messageOf(error).trim() || (codeOf(error) ?? "there was no answer");
      throw new Failure({ place: url.origin, cause, remedy }, "unavailable");
    } finally {
      clearTimeout(timer);
    }
  }

  return {
    deliver: (delivery, signal) => exchange(readReceipt, DELIVERY_TIMEOUT_MS, writeDelivery(delivery), signal),
    greet: () => exchange(readGreeting, GREETING_TIMEOUT_MS),
    close: () => agent.destroy(),
  };
}
