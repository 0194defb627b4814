import type { Command } from "commander";
import { z } from "zod";
import { resendSeries } from "../../collector/readings/series/lag.ts";
import { siteSections } from "../../collector/site/settings.ts";
import { Failure } from "../../common/failure.ts";
import { say } from "../output.ts";
import { author, siteSettings, withSiteOn } from "../site.ts";

/** The keys of the influx section are not read, so this command runs without the InfluxDB password. */
const SECTIONS = { ...siteSections, influx: z.object({}).optional() };

export function define(command: Command): void {
  command
    .description("manage the time series in InfluxDB")
    .command("resend")
    .description("send every reading that the ledger holds to InfluxDB again")
    .action(() =>
      withSiteOn(
        siteSettings(command, SECTIONS),
        ({ ledger, settings }) => {
          if (!settings.influx) {
            const remedy = "Add an influx section; a new database is filled automatically";
            throw new Failure({ place: settings.file, cause: "InfluxDB is not set up", remedy });
          }
          resendSeries(ledger, author());
          say("The collector will send the readings again. `linemeter status` shows how far it has got.");
        },
        "stand in",
      ),
    );
}
