// The declaration of a route. This folder has few imports, so that the dashboard can use its types.
import type { z } from "zod";

export type CallerRole = "admin" | "noc" | "billing" | "isp" | "agent" | "anonymous";

export const ADMIN = ["admin"] as const;
export const NOC = ["admin", "noc"] as const;
export const BILLING = ["admin", "billing"] as const;
export const STAFF = ["admin", "noc", "billing"] as const;
export const STAFF_OR_ISP = [...STAFF, "isp"] as const;
export const ANYONE = [...STAFF_OR_ISP, "agent", "anonymous"] as const;

export interface Endpoint {
  summary: string;
  /** Every other role is refused. */
  roles: readonly CallerRole[];
  query?: z.ZodObject;
  body?: z.ZodType;
  /** The request body is a raw file, not JSON. */
  upload?: true;
  /** Fields that this schema does not name are left out of the response. */
  response?: z.ZodType;
  /** In place of `response`: the media types of the file that it gives. */
  download?: readonly string[];
  /** The route reads every line, so its requests are queued. */
  slow?: true;
  /** The route can correct closed periods. It takes Allow-Corrections, and its response has `corrections`. */
  corrects?: true;
  /** The route is not a GET, but changes nothing. */
  preview?: true;
  /** The request or the response contains a secret, so neither is stored for an idempotent retry. */
  secret?: true;
}

/** Keyed by method and path below /api/v1, as `GET /lines/:line`. */
export type Endpoints = Record<`${"GET" | "POST" | "PUT" | "PATCH" | "DELETE"} /${string}`, Endpoint>;

type ParamNames<Key> = Key extends `${string}:${infer Rest}`
  ? Rest extends `${infer Name}/${infer Tail}`
    ? Name | ParamNames<Tail>
    : Rest
  : never;

export type Params<Key> = Record<ParamNames<Key>, string>;

export type Input<Declared, Part extends string> =
  Declared extends Record<Part, infer Schema extends z.ZodType> ? z.input<Schema> : undefined;

export type Output<Declared, Part extends string> =
  Declared extends Record<Part, infer Schema extends z.ZodType> ? z.output<Schema> : undefined;
