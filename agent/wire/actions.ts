// The enforcement fields of a delivery and its response. A command names an action and a port, never an OID or a value.
import { z } from "zod";
import { MAX_NAME_LENGTH } from "../../config/fields.ts";
import { moment } from "./fields.ts";

/** The most commands in one answer, and the most outcomes in one delivery. */
export const MAX_COMMANDS = 100;
export const MAX_NOTE_LENGTH = 1000;

const name = z.string().min(1).max(MAX_NAME_LENGTH);
const note = z.string().max(MAX_NOTE_LENGTH).nullable();
/** A restriction's id. The agent uses it as a file name, so only safe characters are allowed. */
const id = z.string().regex(/^[\w-]{1,64}$/);

export const restrictCommand = z.object({
  verb: z.literal("restrict"),
  id,
  action: name,
  device: name,
  port: z.string().min(1).max(1000),
  /** The agent restores the port at this time by itself, even if the collector is unreachable. */
  untilMs: moment,
  /** A person has approved taking the port out of service. */
  mayShut: z.boolean(),
});

export const actionCommands = z
  .array(z.discriminatedUnion("verb", [restrictCommand, z.object({ verb: z.literal("restore"), id })]))
  .max(MAX_COMMANDS);

export const outcome = z.object({
  id,
  /**
   * After `failed`, the port is unchanged. `unknown` answers a restore command for an id that the agent has no record
   * of.
   */
  state: z.enum(["applying", "applied", "restoring", "restored", "failed", "unknown"]),
  appliedMs: moment.nullable(),
  endedMs: moment.nullable(),
  /** The original values, as text for an operator. */
  replaced: note,
  trouble: note,
  /** The agent ended the restriction because the port no longer had its values. */
  lost: z.boolean().optional(),
});

export const actionReport = z.object({
  /** Every action that the agent can perform. Sent after a start, and then periodically. */
  offers: z.array(z.object({ action: name, shuts: z.boolean(), devices: z.array(name) })).optional(),
  outcomes: z.array(outcome).max(MAX_COMMANDS),
});

export type ActionCommand = z.output<typeof actionCommands>[number];
export type RestrictCommand = z.output<typeof restrictCommand>;
export type Outcome = z.output<typeof outcome>;
export type ActionReport = z.output<typeof actionReport>;
