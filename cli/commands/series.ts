import type { Command } from "commander";
import { resendSeries } from "../../collector/series/lag.ts";
import { say } from "../output.ts";
import { author, withSite } from "../site.ts";

export function define(command: Command): void {
  command
    .description("look after the series in InfluxDB")
    .command("resend")
    .description("send every reading that the ledger holds to InfluxDB again")
    .action(() =>
      withSite(command, ({ ledger }) => {
        resendSeries(ledger, author());
        say("The collector will send the readings again. `linemeter status` shows how far it has got.");
      }),
    );
}
