import { Argument, type Command, Option } from "commander";
import { allUsers, type User } from "../../collector/ledger/users.ts";
import { USER_ROLES } from "../../collector/rules/access.ts";
import { formatLocalTime } from "../../collector/rules/calendar.ts";
import { passwordLink, signInLink } from "../../collector/server/access/links.ts";
import { addUser, changeRole, removeUser } from "../../collector/server/access/users.ts";
import { apiSections, dashboardUrl } from "../../collector/site/sections/api.ts";
import { intakeSections } from "../../collector/site/sections/intake.ts";
import type { Site } from "../../collector/site/site.ts";
import { timeColumn } from "../entries.ts";
import { type Column, type Format, formatOption, print, printListing, say } from "../output.ts";
import { readSettings, settingsFile } from "../settings.ts";
import { author, withNewSite, withSite } from "../site.ts";

function columns(zone: string): Column<User>[] {
  return [
    { name: "name", value: (user) => user.name },
    { name: "role", value: (user) => user.role },
    { name: "isp", value: (user) => user.isp },
    { name: "has_password", value: (user) => user.password !== null },
    timeColumn("created", zone, (user) => user.createdMs),
    timeColumn("last_sign_in", zone, (user) => user.signedInMs),
  ];
}

export function define(command: Command): void {
  const baseUrl = () => dashboardUrl(readSettings(settingsFile(command), { ...apiSections, ...intakeSections }));

  function printLink(site: Site, { url, expiresMs }: { url: string; expiresMs: number }): Promise<void> {
    say(`This link works once, until ${formatLocalTime(expiresMs, site.zone)}. Keep it as private as a password.`);
    return print([`${url}\n`]);
  }

  command.description("add, list and remove the people who may sign in");

  command
    .command("add")
    .description("add a user, and print a one-time link through which they choose a password")
    .argument("<name>", "what they sign in as")
    .addOption(new Option("--role <role>", "what they may do").choices(USER_ROLES).makeOptionMandatory())
    .option("--isp <id>", "the ISP that a user with the role isp belongs to")
    .action((name: string, { role, isp }: { role: User["role"]; isp?: string }) =>
      withNewSite(command, (site) => {
        const url = baseUrl();
        const user = addUser(site, author(), { name, role, isp: isp ?? null });
        return printLink(site, passwordLink(site, url, user.name, author()));
      }),
    );

  command
    .command("list", { isDefault: true })
    .description("list the users")
    .addOption(formatOption())
    .action(({ format }: { format: Format }) =>
      withSite(command, (site) => printListing(format, columns(site.zone), allUsers(site.ledger))),
    );

  command
    .command("role")
    .description("change a user's role, at once")
    .argument("<name>")
    .addArgument(new Argument("<role>").choices(USER_ROLES))
    .option("--isp <id>", "the ISP, for the role isp")
    .action((name: string, role: User["role"], { isp }: { isp?: string }) =>
      withSite(command, (site) => {
        const user = changeRole(site, author(), name, { role, isp: isp ?? null });
        say(`${user.name} has the role ${user.role}${user.isp ? ` for ${user.isp}` : ""}.`);
      }),
    );

  command
    .command("link")
    .description("print a one-time link through which a user chooses a new password")
    .argument("<name>")
    .option("--sign-in", "a link that only signs them in")
    .action((name: string, { signIn }: { signIn?: boolean }) =>
      withSite(command, (site) =>
        printLink(site, (signIn ? signInLink : passwordLink)(site, baseUrl(), name, author())),
      ),
    );

  command
    .command("remove")
    .description("remove a user, and end their sessions")
    .argument("<name>")
    .action((name: string) => withSite(command, (site) => say(`Removed ${removeUser(site, author(), name).name}.`)));
}
