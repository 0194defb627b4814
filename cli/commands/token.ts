import { type Command, InvalidArgumentError, Option } from "commander";
import { allTokens, ROLES, type Role, type Token } from "../../collector/ledger/tokens.ts";
import { activeTokens, createToken, revokeTokens } from "../../collector/server/access/tokens.ts";
import { timeColumn } from "../entries.ts";
import { type Column, type Format, formatOption, print, printListing, say } from "../output.ts";
import { author, withNewSite, withSite } from "../site.ts";

const columns = (zone: string): Column<Token>[] => [
  { name: "id", value: (token) => token.id, right: true },
  { name: "name", value: (token) => token.name },
  { name: "role", value: (token) => token.role },
  { name: "isp", value: (token) => token.isp },
  { name: "devices", value: (token) => token.devices?.join(", ") ?? null },
  timeColumn("created", zone, (token) => token.createdMs),
  timeColumn("last_used", zone, (token) => token.usedMs),
  timeColumn("revoked", zone, (token) => token.revokedMs),
];

function tokenId(text: string): number {
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Give the number that `linemeter token list` shows.");
}

export function define(command: Command): void {
  command.description("create, list and revoke the tokens of agents and programs");

  command
    .command("create")
    .description("print a new token, which cannot be shown again")
    .addOption(new Option("--role <role>", "what it may do").choices(ROLES).makeOptionMandatory())
    .requiredOption("--name <name>", "who holds it; for an agent, its id")
    .option("--isp <id>", "the ISP that an isp token belongs to")
    .option("--device <id...>", "the only devices that an agent may report")
    .action((options: { role: Role; name: string; isp?: string; device?: string[] }) =>
      withNewSite(command, (site) => {
        const grant = { name: options.name, role: options.role, isp: options.isp ?? null };
        const { secret } = createToken(site, author(), { ...grant, devices: options.device ?? null });
        return print([`${secret.reveal()}\n`]);
      }),
    );

  command
    .command("list")
    .description("list the tokens in force")
    .option("--all", "revoked tokens too")
    .addOption(formatOption())
    .action((options: { all?: boolean; format: Format }) =>
      withSite(command, (site) =>
        printListing(options.format, columns(site.zone), options.all ? allTokens(site.ledger) : activeTokens(site)),
      ),
    );

  command
    .command("revoke")
    .description("revoke the tokens of a name, at once")
    .argument("<name>")
    .option("--id <id>", "only this one of them", tokenId)
    .action((name: string, options: { id?: number }) =>
      withSite(command, (site) => {
        for (const token of revokeTokens(site, author(), name, options.id)) {
          say(`Revoked token ${token.id} (${token.role}, ${token.name}).`);
        }
      }),
    );
}
