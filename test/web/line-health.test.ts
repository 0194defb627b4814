import { test } from "vitest";
import { ingestLineHealth } from "../../collector/readings/line-health.ts";
import { HOUR_MS } from "../../common/units.ts";
import { card, describeInBrowser, follow, menuOf, press, row, shows, signedInAs } from "./browser.ts";
import { startCarrier } from "./carrier.ts";

const NOW = Date.parse("2026-04-15T16:00:00Z");

describeInBrowser("line health", () => {
  test("leads from the worst lines to a line's figures and drops", async () => {
    const carrier = await startCarrier();
    const readings = [0, 1, 2].map((hour) => {
      const uptimeTicks = 9_000_000 + hour * 360_000;
      const figures = { downMarginDb: 4 - hour, upMarginDb: 7, downAttenuationDb: 41.5, retrains: 3 * hour };
      const timeMs = NOW - (3 - hour) * HOUR_MS;
      return { port: "dsl 1/2", timeMs, status: "up", uptimeTicks, lastChangeTicks: uptimeTicks - 60_000, ...figures };
    });
    ingestLineHealth(carrier.site.ledger, "dslam-1", readings, NOW);
    const { page } = await signedInAs(carrier, "noc");
    await follow(menuOf(page), "Lines");
    await follow(page, "Worst lines");
    await shows(row(page.getByRole("main"), "a-near"), "Retrains often", "Weak signal", "2 dB");
    await follow(page, "a-near");
    const health = card(page, "Line health");
    await shows(health, "At least 2 drops between polls", "2 dB / 7 dB", "41.5 dB");
    await press(page, "Retrains");
    await health.getByRole("figure", { name: /^Retrains: 6\./ }).waitFor();
  });
});
