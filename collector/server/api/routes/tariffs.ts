import { Failure, quote } from "../../../../common/failure.ts";
import { knownTariffs, tryTerms } from "../../../billing/trial.ts";
import { parsePeriodName } from "../../../rules/periods.ts";
import { type Handlers, inSnapshot } from "../call.ts";
import type { tariffEndpoints } from "../contract/tariffs.ts";

export const tariffHandlers: Handlers<typeof tariffEndpoints> = {
  "GET /tariffs": ({ site }) => ({ items: knownTariffs(site) }),

  "GET /periods/:period/trial": (call) => {
    const { tariff, interpretation } = call.query;
    // A request must not be able to name any other file on the server.
    if (tariff !== undefined && !knownTariffs(call.site).includes(tariff)) {
      const remedy = "Choose one that GET /tariffs lists, or try your own file with `linemeter try`";
      throw new Failure({ place: "tariff", cause: `there is no tariff ${quote(tariff)}`, remedy });
    }
    const answers = interpretation?.split(";").filter((pair) => pair.trim() !== "");
    const trial = { period: parsePeriodName(call.params.period), isp: call.isp, tariff, interpretation: answers };
    return inSnapshot(call, async (snapshot) => {
      const { rows, unpriced } = await tryTerms(snapshot, trial);
      return { items: rows, unpriced: unpriced.map(({ isp, failure }) => ({ isp, reason: failure.message })) };
    });
  },
};
