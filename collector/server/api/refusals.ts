// Turns every API error into the same JSON shape, with an HTTP status that follows from its kind.
import type { FastifyError, FastifyReply } from "fastify";
import type { z } from "zod";
import { describeProblem, Failure, type FailureKind, type Problem, quote } from "../../../common/failure.ts";
import { HttpError } from "../access/http-error.ts";
import type { Refusal } from "./contract/index.ts";

export const MAX_JSON_BYTES = 64_000;
export const MAX_UPLOAD_BYTES = 20_000_000;
const MAX_PROBLEMS = 50;
const RETRY_MS = 2000;

const STATUSES: Record<FailureKind, number> = {
  invalid: 400,
  forbidden: 403,
  missing: 404,
  conflict: 409,
  unavailable: 503,
};
const ERROR_NAMES: Record<number, string> = {
  400: "invalid",
  401: "unauthorized",
  403: "forbidden",
  404: "missing",
  409: "conflict",
  413: "too-large",
  415: "unsupported",
  429: "too-frequent",
  503: "unavailable",
};

function problemOf(issue: z.core.$ZodIssue, part: string): Problem {
  const place = issue.path.join(".") || part;
  if (issue.code !== "unrecognized_keys") return { place, cause: issue.message, remedy: "Correct it" };
  const cause = `it takes no ${issue.keys.slice(0, 10).map(quote).join(", ")}`;
  return { place, cause, remedy: "See /api/v1/openapi.json" };
}

export function checked<Schema extends z.ZodType>(schema: Schema, value: unknown, part: string): z.output<Schema> {
  const { success, data, error } = schema.safeParse(value);
  if (success) return data;
  throw new Failure(error.issues.slice(0, MAX_PROBLEMS).map((issue) => problemOf(issue, part)));
}

/** Converts a known error to a `Failure`. Returns undefined for an unexpected error. */
export function failureOf(error: FastifyError): Failure | undefined {
  if (error instanceof Failure) return error;
  if (error.statusCode === 413) {
    const cause = `a request may hold ${MAX_JSON_BYTES / 1e3} KB of JSON, or a file of ${MAX_UPLOAD_BYTES / 1e6} MB`;
    return new HttpError(413, { cause, remedy: "Split it, or load a larger file with `linemeter import`" });
  }
  if (error.statusCode === 415) {
    const remedy = "Send JSON as application/json, and a file as application/octet-stream";
    return new HttpError(415, { cause: "the body is of the wrong type", remedy });
  }
  if (error.statusCode !== 400) return undefined;
  return new Failure({ place: "body", cause: "it is cut short, or is not valid JSON", remedy: "Correct it" });
}

export function refuse(reply: FastifyReply, failure: Failure | undefined): FastifyReply {
  const status = failure instanceof HttpError ? failure.status : failure ? STATUSES[failure.kind] : 500;
  const retryAfterMs = failure instanceof HttpError ? failure.retryAfterMs : status === 503 ? RETRY_MS : undefined;
  const given = failure?.problems ?? [{ cause: "the collector failed", remedy: "See its log" }];
  // Leave out the place of a storage error, because it is a path on the server.
  const problems = given.map(({ place, cause, remedy }) => ({
    place: status === 503 ? undefined : place,
    cause,
    remedy,
  }));
  const [first = "", ...others] = problems.map(describeProblem);
  const message = others.length > 0 ? `${first} And ${others.length} more.` : first;
  if (retryAfterMs !== undefined) reply.header("retry-after", Math.ceil(retryAfterMs / 1000));
  if (status === 401) reply.header("www-authenticate", "Bearer");
  const body: Refusal = { error: ERROR_NAMES[status] ?? "internal", message, problems };
  return reply.code(status).type("application/json").send(body);
}
