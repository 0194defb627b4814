import type { z } from "zod";
import { id, text } from "../../config/fields.ts";

/** An ISP's keys that billing owns. */
export const ispKeys = { id, name: text.optional(), tariff: text };

/** Top-level sections that the rules own. */
export const rulesSections = {};

export type IspSettings = z.output<z.ZodObject<typeof ispKeys>>;

export interface Isp {
  id: string;
  name: string;
}

/** Joins each ISP's agreements to their tariffs. */
export function loadIsps(settings: { file: string; isps: IspSettings[] }): Map<string, Isp> {
  return new Map(settings.isps.map((isp) => [isp.id, { id: isp.id, name: isp.name ?? isp.id }]));
}
