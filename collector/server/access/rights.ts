import { Failure } from "../../../common/failure.ts";
import type { Role } from "../../ledger/tokens.ts";
import { ispNamed, type Site } from "../../site/site.ts";

/** Validates a user's or token's rights: the role `isp` must name an ISP, and other roles must not. */
export function checkedRights<Given extends Role>(site: Site, { role, isp }: { role: Given; isp: string | null }) {
  if (role === "isp" && isp === null) {
    throw new Failure({ place: "isp", cause: "the role isp must name its ISP", remedy: "Give the ISP's id" });
  }
  if (role !== "isp" && isp !== null) {
    const cause = `the role ${role} cannot be limited to an ISP`;
    throw new Failure({ place: "isp", cause, remedy: "Use the role isp, or no ISP" });
  }
  return { role, isp: isp === null ? null : ispNamed(site, isp).id };
}
