import { Failure } from "../../common/failure.ts";

/** The failure for a request that the caller's role does not allow. */
export function forbidden(cause: string, remedy = "Ask the carrier's staff"): Failure {
  return new Failure({ cause, remedy }, "forbidden");
}
