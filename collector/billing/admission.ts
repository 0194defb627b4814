// What a tariff refuses, found when a line or an order is entered rather than when it is billed.
import { type Problem, quote } from "../../config/failure.ts";
import type { Line, Order } from "../rules/facts.ts";
import type { Site } from "../site.ts";

/** The caller adds the place. */
export function lineProblems(site: Site, line: Line): Problem[] {
  if (site.isps.has(line.isp)) return [];
  return [{ cause: `there is no ISP ${quote(line.isp)}`, remedy: "Add it under isps in the settings" }];
}

/** The caller adds the place. */
export function orderProblems(site: Site, line: Line, _order: Order): Problem[] {
  return lineProblems(site, line);
}
