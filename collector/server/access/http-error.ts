import { Failure, type Problem } from "../../../common/failure.ts";

/** A failure with its own HTTP status. It concerns the caller or the form of the request, not the data asked for. */
export class HttpError extends Failure {
  readonly status: 401 | 413 | 415 | 429;
  readonly retryAfterMs: number | undefined;

  constructor(status: HttpError["status"], problem: Problem, retryAfterMs?: number) {
    super(problem);
    this.status = status;
    this.retryAfterMs = retryAfterMs;
  }
}
