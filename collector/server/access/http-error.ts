import { Failure, type Problem } from "../../../common/failure.ts";

/** A refusal that is about the caller, or the request's form, rather than what was asked for. */
export class Denial extends Failure {
  readonly status: 401 | 403 | 413 | 415 | 429;
  readonly retryAfterMs: number | undefined;

  constructor(status: Denial["status"], problem: Problem, retryAfterMs?: number) {
    super(problem);
    this.status = status;
    this.retryAfterMs = retryAfterMs;
  }
}
