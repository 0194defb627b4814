// Who receives notices, by which channels, and at which thresholds. An audience is an ISP's id, or null for the NOC.
import type { Webhook } from "../../config/webhooks.ts";
import type { Recipient } from "../ledger/deliveries.ts";
import { isInTrial } from "../ledger/trial-mode.ts";
import type { CollectorSettings } from "../site/settings.ts";
import type { Site } from "../site/site.ts";

export type NoticeSite = Site<CollectorSettings>;

export function audiences(site: Site): (string | null)[] {
  return [null, ...site.isps.keys()];
}

export function audienceName(isp: string | null): string {
  return isp ?? "the NOC";
}

/** In trial mode nothing goes to an ISP, whatever its kind. The NOC is still told. */
export function isHeldBack({ ledger }: Site, isp: string | null): boolean {
  return isp !== null && isInTrial(ledger);
}

function ownSettings({ settings }: NoticeSite, isp: string) {
  return settings.isps.find(({ id }) => id === isp)?.notices;
}

export function channelsOf(site: NoticeSite, isp: string | null): { email: string[]; webhook?: Webhook } {
  return isp === null ? site.settings.notices.noc : (ownSettings(site, isp) ?? { email: [] });
}

export function originOf(webhook: Webhook): string {
  return new URL(webhook.url.reveal()).origin;
}

/** E-mail addresses count as recipients only when a mail server is configured. */
export function recipientsOf(site: NoticeSite, isp: string | null): Recipient[] {
  const { email, webhook } = channelsOf(site, isp);
  const recipients = site.settings.notices.smtp
    ? email.map((recipient): Recipient => ({ channel: "email", recipient }))
    : [];
  return webhook ? [...recipients, { channel: "webhook", recipient: originOf(webhook) }] : recipients;
}

export interface Warnings {
  /** Percentages of the limit, in ascending order. */
  thresholds: number[];
  projection: boolean;
}

export function warningsFor(site: NoticeSite, isp: string): Warnings {
  const [own, usual] = [ownSettings(site, isp), site.settings.notices];
  return { thresholds: own?.thresholds ?? usual.thresholds, projection: own?.projection ?? usual.projection };
}
