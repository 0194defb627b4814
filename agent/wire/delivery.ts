// One request from an agent, and the collector's answer. Both sides ignore fields that they do not know,
// so a field can be added without a new version.
import { z } from "zod";
import { MINUTE_MS } from "../../common/units.ts";
import { MAX_NAME_LENGTH } from "../../config/fields.ts";
import { actionCommands, actionReport } from "./actions.ts";
import { frame, Malformed, moment, parseJson, quantity, unframe } from "./fields.ts";

/** POST delivers. GET only returns the agent's identity. The path includes the protocol version. */
export const DELIVERY_PATH = "/agent/v1/delivery";
export const DELIVERY_TYPE = "application/vnd.linemeter.delivery";
export const MAX_DELIVERY_BYTES = 8_000_000;
export const MAX_DELIVERY_BATCHES = 500;
export const MAX_CLOCK_SKEW_MS = 5 * MINUTE_MS;

const MAX_REPORT_BYTES = 1_000_000;
const name = z.string().min(1).max(MAX_NAME_LENGTH);

const spoolState = z.object({
  batches: quantity,
  readings: quantity,
  bytes: quantity,
  limitBytes: quantity,
  /** When the oldest reading still held was taken. */
  oldestMs: moment.nullable(),
  /** Batches that are set aside now. */
  setAside: quantity,
  /** Readings ever thinned out of this spool. */
  thinned: quantity,
  /** The error, while batches cannot be written to disk. */
  fault: z.string().max(500).nullable(),
  /** Every batch that was acknowledged after this time could be sent again. */
  keptSinceMs: moment.optional(),
});

/** A delivery's place among the numbered batches of its spool, from which a restored ledger learns what it lacks. */
const position = z.object({
  spool: name,
  /** The ledger must hold every batch through this number, or it stores none of these. */
  after: quantity,
  /** The number through which it holds them all once these are stored. */
  through: quantity,
  /** When the batches between the two numbers were first delivered, if the agent no longer has them. */
  gap: z.object({ fromMs: moment, toMs: moment }).optional(),
});

const report = z.object({
  agent: name,
  version: name,
  clockMs: moment,
  /** The spool as it will be once this delivery is acknowledged. */
  spool: spoolState,
  /** For each batch, how far the agent's clock has been stepped forward or back since the batch was made. */
  clockStepsMs: z.array(z.int()).max(MAX_DELIVERY_BATCHES),
  /** All the devices that the agent polls. Sent once after a start, so that the collector forgets any others. */
  devices: z.array(name).optional(),
  /** Only from an agent that has actions set up, or ports still to restore. */
  actions: actionReport.optional(),
  position: position.optional(),
});

/** Confirms that every batch is committed to the ledger, except those in `refused`, which must not be retried. */
const receipt = z.object({
  batches: quantity,
  refused: z.array(z.object({ batch: quantity, cause: z.string().max(2000) })),
  /** Present, even if empty, exactly when the report's `actions` were committed too. */
  commands: actionCommands.optional(),
  /** The answer to `position`. If it is less than `after`, no batch was stored, and the agent goes back to this number. */
  holds: quantity.optional(),
});

const greeting = z.object({ agent: name, version: name, clockMs: moment, devices: z.array(name).nullable() });

const refusal = z.object({ error: z.string().max(50), message: z.string().max(2000) });

export type SpoolState = z.output<typeof spoolState>;
export type Position = z.output<typeof position>;
export type Report = z.output<typeof report>;
export type Receipt = z.output<typeof receipt>;
export type Greeting = z.output<typeof greeting>;

export interface Delivery {
  report: Report;
  batches: Buffer[];
}

/** Hands a delivery to a collector, over HTTP or within the process. */
export type Deliver = (delivery: Delivery, signal: AbortSignal) => Promise<Receipt>;

/** The collector rejected the whole delivery. Nothing was stored, so the agent keeps the batches. */
export class Refusal extends Error {
  /** The HTTP status. */
  readonly status: number;
  readonly retryAfterMs: number | undefined;

  constructor(status: number, message: string, retryAfterMs?: number) {
    super(message);
    this.status = status;
    this.retryAfterMs = retryAfterMs;
  }
}

export function writeDelivery({ report, batches }: Delivery): Buffer {
  return Buffer.concat(frame([Buffer.from(JSON.stringify(report)), ...batches]));
}

/** Validates the framing and the report. Each batch is validated separately, later. */
export function readDelivery(body: Buffer): Delivery {
  const [head, ...batches] = unframe(body, 1 + MAX_DELIVERY_BATCHES, "the delivery");
  if (!head || head.length > MAX_REPORT_BYTES) throw new Malformed("the delivery's report is missing or over 1 MB");
  return { report: parseJson(head, report, "the report"), batches };
}

export function readReceipt(body: Buffer): Receipt {
  return parseJson(body, receipt, "the answer");
}

export function readGreeting(body: Buffer): Greeting {
  return parseJson(body, greeting, "the answer");
}

/** The collector's reason, or nothing when the answer came from something else, such as a proxy. */
export function readRefusal(body: Buffer): string | undefined {
  try {
    return parseJson(body, refusal, "the answer").message;
  } catch {
    return undefined;
  }
}
