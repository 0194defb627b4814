import { type Command, InvalidArgumentError, Option } from "commander";
import { DELIVERY_STATES, type DeliveryState } from "../../collector/ledger/deliveries.ts";
import type { NoticeSite } from "../../collector/notices/audience.ts";
import type { Mail } from "../../collector/notices/compose.ts";
import { storedBody } from "../../collector/notices/digests.ts";
import {
  deliveryNamed,
  listDeliveries,
  listNotices,
  resendDelivery,
  resendFailed,
} from "../../collector/notices/listing.ts";
import { copyTemplates, previewDigest, testChannels } from "../../collector/notices/trials.ts";
import { dismissDelivery, dismissFailed } from "../../collector/notices/undelivered.ts";
import { parsePeriodName } from "../../collector/rules/periods.ts";
import { collectorSections } from "../../collector/site/settings.ts";
import { ispNamed, type Site } from "../../collector/site/site.ts";
import { Failure } from "../../common/failure.ts";
import { everyItem } from "../../common/paging.ts";
import { attemptColumns, deliveryColumns, noticeColumns } from "../notice-columns.ts";
import { type Format, formatOption, print, printListing, say } from "../output.ts";
import { author, siteSettings, withSite, withSiteOn } from "../site.ts";

interface Audience {
  isp?: string;
  noc?: boolean;
}

type Part = "text" | "html" | "csv";
type Listing = Audience & { limit?: number; format: Format };

function count(text: string): number {
  if (/^[1-9]\d{0,14}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Give a whole number above 0.");
}

function forAudience(command: Command): Command {
  return command.option("--isp <id>", "for this ISP").addOption(new Option("--noc", "for the NOC").conflicts("isp"));
}

function listing(command: Command): Command {
  return forAudience(command)
    .option("--limit <count>", "list at most this many of the newest", count)
    .addOption(formatOption());
}

/** Returns the ISP's id, null for the NOC, or undefined if the options name neither. */
function audienceOf(site: Site, { isp, noc }: Audience): string | null | undefined {
  if (noc) return null;
  return isp === undefined ? undefined : ispNamed(site, isp).id;
}

/** Like `audienceOf`, but defaults to the site's only ISP, or to the NOC if the site has no ISP. */
function oneAudience(site: Site, options: Audience): string | null {
  const [only, another] = site.isps.keys();
  const named = audienceOf(site, options);
  if (named !== undefined) return named;
  if (another === undefined) return only ?? null;
  throw new Failure({ cause: "there are several ISPs", remedy: "Choose with --isp ID, or --noc" });
}

/** Unlike `withSite`, this loads the e-mail and webhook settings, so their secrets must be available. */
async function withChannels(command: Command, work: (site: NoticeSite) => Promise<void>): Promise<void> {
  await withSiteOn(siteSettings(command, collectorSections), work, "stand in");
}

function requireOneChoice(verb: string, id: string | undefined, failed = false): void {
  if ((id === undefined) === failed) return;
  throw new Failure({ cause: `it is not clear what to ${verb}`, remedy: "Give one delivery's id, or --failed" });
}

function mailPart(mail: Mail, part: Part): string {
  return part === "text" ? `Subject: ${mail.subject}\n\n${mail.text}` : mail[part];
}

function defineListings(command: Command): void {
  listing(command.command("list").description("list notices, newest first"))
    .option("--line <id>", "only this line's")
    .option("--kind <kind>", "only this kind, such as threshold")
    .option("--period <period>", "only this period's", parsePeriodName)
    .option("--digest <number>", "only those in this digest", count)
    .action((options: Listing & { line?: string; kind?: string; period?: string; digest?: number }) =>
      withSite(command, (site) => {
        const filter = { ...options, isp: audienceOf(site, options) };
        const rows = everyItem(
          (before: number | undefined, limit) => listNotices(site, { ...filter, before, limit }, Date.now()),
          options.limit,
        );
        return printListing(options.format, noticeColumns(site.zone), rows);
      }),
    );

  listing(command.command("deliveries").description("list what was sent to whom, newest first"))
    .addOption(new Option("--state <state>", "only those in this state").choices(DELIVERY_STATES))
    .option("--digest <number>", "only this digest's", count)
    .action((options: Listing & { state?: DeliveryState; digest?: number }) =>
      withSite(command, (site) => {
        const filter = { ...options, isp: audienceOf(site, options) };
        const rows = everyItem(
          (before: number | undefined, limit) => listDeliveries(site, { ...filter, before, limit }),
          options.limit,
        );
        return printListing(options.format, deliveryColumns(site.zone), rows);
      }),
    );

  command
    .command("show")
    .description("show every attempt at a delivery, or the message that was sent")
    .argument("<delivery>")
    .addOption(new Option("--body [part]", "print what was sent").choices(["text", "html", "csv"]).preset("text"))
    .addOption(formatOption())
    .action((id: string, options: { body?: Part; format: Format }) =>
      withSite(command, async (site) => {
        const delivery = deliveryNamed(site, id);
        if (!options.body) return printListing(options.format, attemptColumns(site.zone, delivery), delivery.attempts);
        const body = (await storedBody(site, delivery)).toString();
        return print([delivery.channel === "webhook" ? `${body}\n` : mailPart(JSON.parse(body), options.body)]);
      }),
    );
}

function defineSending(command: Command): void {
  const forms = new Option("--format <format>", "the e-mail, its attachment, or the webhook's body");
  forAudience(command.command("preview").description("print the next digest, without sending it"))
    .option("--sample", "use made-up notices, to try a template")
    .addOption(forms.choices(["text", "html", "csv", "json"]).default("text"))
    .action(({ sample = false, format, ...audience }: Audience & { sample?: boolean; format: "json" | Part }) =>
      withChannels(command, async (site) => {
        const { mail, json, count } = await previewDigest(site, oneAudience(site, audience), sample, Date.now());
        if (count === 0) say("Nothing is waiting to be sent. Add --sample to see what a digest looks like.");
        if (format === "json") await print([`${json}\n`]);
        else if (count > 0 || format === "csv") await print([mailPart(mail, format)]);
      }),
    );

  forAudience(command.command("test").description("send a test notice by each channel, now")).action(
    (options: Audience) =>
      withChannels(command, async (site) => {
        const results = await testChannels(site, oneAudience(site, options), author());
        const remedy = "Check its settings, and try `linemeter check`";
        const problems = results.flatMap(({ recipient, outcome, reply }) => {
          if (outcome === "delivered") say(`Delivered to ${recipient}: ${reply}`);
          return outcome === "delivered" ? [] : [{ place: recipient, cause: reply, remedy }];
        });
        if (problems.length > 0) throw new Failure(problems, "unavailable");
      }),
  );

  forAudience(command.command("resend").description("put a delivery back in the outbox"))
    .argument("[delivery]")
    .option("--to <address>", "send the e-mail to another of its recipient's addresses in the settings")
    .addOption(new Option("--failed", "all deliveries that failed for good in the last 30 days").conflicts("to"))
    .action((id: string | undefined, options: Audience & { to?: string; failed?: boolean }) =>
      withSite(command, (site) => {
        requireOneChoice("resend", id, options.failed);
        const queued = id
          ? resendDelivery(site, id, author(), options.to).id
          : resendFailed(site, audienceOf(site, options), author());
        say(`Queued for the running collector to send: ${queued}.`);
      }),
    );

  forAudience(command.command("dismiss").description("record that a failed delivery has been dealt with"))
    .argument("[delivery]")
    .option("--failed", "all deliveries that failed for good")
    .requiredOption("--reason <text>", "how it was dealt with, for the audit trail")
    .action((id: string | undefined, options: Audience & { reason: string; failed?: boolean }) =>
      withSite(command, (site) => {
        requireOneChoice("dismiss", id, options.failed);
        const dismissed = id
          ? dismissDelivery(site, id, options.reason, author()).id
          : dismissFailed(site, audienceOf(site, options), options.reason, author());
        say(`Dismissed: ${dismissed}.`);
      }),
    );
}

export function define(command: Command): void {
  command.description("list, preview, test, resend and dismiss the notices to ISPs and the NOC");
  defineListings(command);
  defineSending(command);
  command
    .command("templates")
    .description("copy the shipped e-mail templates to a new folder, to be edited")
    .argument("<folder>")
    .action((folder: string) => {
      copyTemplates(folder);
      say(`Copied the templates to ${folder}. Name that folder under notices.templates in the settings.`);
    });
}
