import { Failure } from "../../../common/failure.ts";
import type { Role } from "../../ledger/tokens.ts";
import { ispNamed, type Site } from "../../site/site.ts";

/** For users and tokens alike: the role `isp` names one ISP, and no other role names any. */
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
