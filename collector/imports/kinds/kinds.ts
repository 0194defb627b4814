import { adjustments } from "./adjustments.ts";
import { charges } from "./charges.ts";
import { lines } from "./lines.ts";
import { orders } from "./orders.ts";
import { outages } from "./outages.ts";
import { readings } from "./readings.ts";

export const KINDS = { lines, readings, orders, outages, adjustments, charges };
export type ImportKind = keyof typeof KINDS;
