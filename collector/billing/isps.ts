import type { z } from "zod";
import { id, text, whole } from "../../config/fields.ts";
import { dayAt } from "../rules/calendar.ts";
import { type Period, parsePeriodName, periodNamed, periodNameOn } from "../rules/periods.ts";

/** An ISP's keys that billing owns. */
export const ispKeys = { id, name: text.optional(), tariff: text, bill_day: whole(1, 31).default(1) };

/** Top-level sections that the rules own. */
export const rulesSections = {};

export type IspSettings = z.output<z.ZodObject<typeof ispKeys>>;

export interface Isp {
  id: string;
  name: string;
  billDay: number;
}

/** Joins each ISP's agreements to their tariffs. */
export function loadIsps(settings: { file: string; isps: IspSettings[] }): Map<string, Isp> {
  return new Map(settings.isps.map((isp) => [isp.id, { id: isp.id, name: isp.name ?? isp.id, billDay: isp.bill_day }]));
}

/** Refuses a name that is no period. */
export function periodOf(site: { zone: string }, isp: Isp, name: string): Period {
  return periodNamed(parsePeriodName(name), isp.billDay, site.zone);
}

export function periodAt(site: { zone: string }, isp: Isp, timeMs: number): Period {
  return periodNamed(periodNameOn(dayAt(timeMs, site.zone), isp.billDay), isp.billDay, site.zone);
}
