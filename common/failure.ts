/** An error that a person can fix: where it is, what is wrong, and what to do. */
export interface Problem {
  place?: string;
  cause: string;
  remedy: string;
}

/** Lets the HTTP API choose a status without reading the message. */
export type FailureKind = "invalid" | "forbidden" | "missing" | "conflict" | "unavailable";

/** An expected failure. It is shown without a stack trace, so its problems must say everything. */
export class Failure extends Error {
  readonly problems: Problem[];
  readonly kind: FailureKind;

  constructor(problems: Problem | Problem[], kind: FailureKind = "invalid") {
    const all = Array.isArray(problems) ? problems : [problems];
    super(all.map(describeProblem).join("\n"));
    this.name = "Failure";
    this.problems = all;
    this.kind = kind;
  }
}

export function describeProblem({ place, cause, remedy }: Problem): string {
  return `${place ? `${place}: ` : ""}${sentence(cause)} ${sentence(remedy)}`.trimEnd();
}

function sentence(text: string): string {
  return text === "" || /[.?!]$/.test(text) ? text : `${text}.`;
}

/** Shows a value from a user or a device in a message: bounded, and with control characters made visible. */
export function quote(value: string): string {
  return JSON.stringify(value.length > 80 ? `${value.slice(0, 80)}…` : value);
}

/**
 * Throws a `Failure` for an invalid value. The message is the quoted value followed by `cause`, such as `has no unit`.
 */
export function refuse(text: string, cause: string, remedy: string): never {
  throw new Failure({ cause: `${quote(text)} ${cause}`, remedy });
}

/** Only an error's message, because libraries attach keys and requests to their error objects. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The reason for a file error without Node's code, system call and path, for a problem that already names the file. */
export function reasonOf(error: unknown): string {
  if (codeOf(error) === "ENOENT") return "there is no such file or folder";
  return messageOf(error).replace(/^E[A-Z]+: (.+?), \w+(?: '.*)?$/s, "$1");
}

/** The `code` that Node and SQLite put on their errors, such as ENOENT or SQLITE_BUSY. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && "code" in error && typeof error.code === "string" ? error.code : undefined;
}
