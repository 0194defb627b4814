// The notice checks of `linemeter check`. They send no notices.
import type { Check, Checked } from "../../common/check.ts";
import { Failure, type Problem } from "../../common/failure.ts";
import { formatDuration } from "../../common/units.ts";
import { formatEndpoint } from "../../config/fields.ts";
import { signingKey } from "../../config/webhooks.ts";
import { counted } from "../rules/wording.ts";
import { audienceName, audiences, channelsOf, type NoticeSite, originOf, recipientsOf } from "./audience.ts";
import { withDeadline } from "./channels/send.ts";
import { type MailServer, tryMailServer } from "./channels/smtp.ts";
import { failedDeliveries, outboxCounts } from "./listing.ts";
import { loadTemplates } from "./templates.ts";

const MAIL_SERVER_TIMEOUT_MS = 15_000;
/** The minimum key length that the Standard Webhooks specification recommends. */
const MIN_KEY_BYTES = 24;
const PLAIN_AND_REMOTE = /^http:\/\/(?!(localhost|127\.[\d.]+|\[::1\])(:|$))/;

function* channelWarnings(site: NoticeSite, isp: string | null): Generator<Omit<Problem, "place">> {
  const { email, webhook } = channelsOf(site, isp);
  if (email.length > 0 && !site.settings.notices.smtp) {
    yield { cause: "there is no mail server, so no e-mail is sent", remedy: "Add notices.smtp" };
  } else if (recipientsOf(site, isp).length === 0) {
    const cause = "no channel is set up, so notices are only kept and shown by `linemeter notices list`";
    yield { cause, remedy: `Give email or webhook under ${isp === null ? "notices.noc" : "the ISP's notices"}` };
  }
  if (!webhook) return;
  if (signingKey(webhook.secret).length < MIN_KEY_BYTES) {
    yield { cause: "the webhook's secret is short", remedy: `Use ${MIN_KEY_BYTES} random bytes or more` };
  }
  if (PLAIN_AND_REMOTE.test(originOf(webhook))) {
    yield { cause: "the webhook's notices travel unencrypted", remedy: "Use an https:// address" };
  }
}

function checkChannels(site: NoticeSite, nowMs: number): Checked {
  loadTemplates(site);
  const byAdvice = new Map<string, Problem>();
  for (const isp of audiences(site)) {
    for (const warning of channelWarnings(site, isp)) {
      const others = byAdvice.get(warning.cause + warning.remedy)?.place;
      const place = others ? `${others}, ${audienceName(isp)}` : audienceName(isp);
      byAdvice.set(warning.cause + warning.remedy, { place, ...warning });
    }
  }
  const warnings = [...byAdvice.values()];
  const [{ retrying }, failed] = [outboxCounts(site, nowMs), failedDeliveries(site, undefined).length];
  if (retrying + failed > 0) {
    const cause = `deliveries are failing: ${retrying} being tried again, ${failed} given up`;
    warnings.push({ cause, remedy: "See `linemeter notices deliveries`" });
  }
  const count = audiences(site).flatMap((isp) => recipientsOf(site, isp)).length;
  const { every, templates } = site.settings.notices;
  const recipients = counted(count, "recipient");
  const summary = `${recipients}, every ${formatDuration(every)}${templates ? `, with the templates in ${templates}` : ""}`;
  return { summary, warnings };
}

async function checkMailServer(server: MailServer): Promise<Checked> {
  const { smtp } = server;
  const place = formatEndpoint(smtp);
  const { outcome, reply } = await withDeadline(MAIL_SERVER_TIMEOUT_MS, undefined, (signal) =>
    tryMailServer(server, signal),
  );
  if (outcome !== "delivered") {
    const remedy = "Check host, port, tls, ca, username and password under notices.smtp";
    throw new Failure({ place, cause: reply, remedy }, "unavailable");
  }
  const signIn = smtp.username === undefined ? "" : `, and accepts ${smtp.username}`;
  return { summary: `${place} answers ${smtp.tls === "none" ? "without" : "over"} TLS${signIn}` };
}

export function noticeChecks(site: NoticeSite, nowMs: number): Check[] {
  const { file, notices } = site.settings;
  const { smtp } = notices;
  return [
    { name: "notices", run: () => checkChannels(site, nowMs) },
    ...(smtp ? [{ name: "mail server", run: () => checkMailServer({ smtp, file }) }] : []),
  ];
}
