// Parsers for a line's ordered speeds, as billing systems write them.
import { refuse } from "../../../common/failure.ts";
import { speed } from "./figures.ts";
import type { Parser } from "./value.ts";

const ONE = String.raw`(\d[\d.,]*|\.\d+)\s*([kmg](?:bps|b\/s|bits?(?:\/s)?)?|bps)?`;
/** Words may stand around the speeds, as in `DSL 6M/768K Home`, but no other digits. */
const BOTH = new RegExp(String.raw`^(?:\D*[\s(:_-])?${ONE}\s*[/x×]\s*${ONE}(?:[\s):_-]\D*)?$`, "i");
const BYTES = /\b[kmg]i?b(ytes?)?\b(?!\/s)/i;

/** Also reads a prefix with no unit, as in `768K`. */
export const orderedSpeed: Parser<number> = (text, context) =>
  speed(text.replace(/^([\d.,]+\s*[kmg])$/i, "$1bps"), context);
orderedSpeed.units = speed.units;

/** Reads the downstream speed and then the upstream, as in `6M/768K` or `25/3 Mbps`. */
export const bothSpeeds: Parser<{ downBps: number; upBps: number }> = (text, context) => {
  const remedy = "Write both with their units, downstream first, as in 6M/768K";
  const [, down, downUnit, up, upUnit = ""] = (!BYTES.test(text) && BOTH.exec(text)) || [];
  if (!down || !up) refuse(text, "is not two speeds", remedy);
  if (!upUnit && (downUnit || !context.unit)) refuse(text, "lacks a unit", remedy);
  const [downBps, upBps] = [orderedSpeed(down + (downUnit ?? upUnit), context), orderedSpeed(up + upUnit, context)];
  // `6/768K` means 6 Mbps, and not 6 kbps.
  if (!downUnit && downBps < upBps) refuse(text, "may mean another unit for its first speed", remedy);
  return { downBps, upBps };
};
bothSpeeds.units = speed.units;
