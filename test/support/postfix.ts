import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { chmodSync, mkdirSync, utimesSync } from "node:fs";
import { connect } from "node:net";
import { onTestFinished } from "vitest";
import { eventually, freePort, start } from "./processes.ts";
import { scratch } from "./scratch.ts";

/** A real Postfix on loopback, which must run as root. It has no queue and no transport, so it can only refuse mail. */
export async function postfix(settings) {
  const [port, home] = [await freePort(), scratch()];
  const main = {
    compatibility_level: "3.6",
    myhostname: "mail.telco.example",
    mydestination: "telco.example",
    mynetworks: "",
    inet_interfaces: "127.0.0.1",
    inet_protocols: "ipv4",
    queue_directory: home.path("queue"),
    data_directory: home.path("data"),
    local_recipient_maps: "inline:{postmaster=yes}",
    smtpd_relay_restrictions: "reject_unauth_destination",
    smtpd_peername_lookup: "no",
    smtpd_client_event_limit_exceptions: "static:all",
    ...settings,
  };
  const files = {
    "main.cf": Object.entries(main).map(([name, value]) => `${name} = ${value}`),
    "master.cf": [`127.0.0.1:${port} inet n - n - - smtpd`, "rewrite unix - - n - - trivial-rewrite"],
  };
  // Postfix waits for files that have only just been written.
  for (const [name, lines] of Object.entries(files)) utimesSync(home.write(name, `${lines.join("\n")}\n`), 1, 1);
  for (const folder of ["queue/pid", "queue/private", "data"]) mkdirSync(home.path(folder), { recursive: true });
  chmodSync(home.folder, 0o755);
  execFileSync("chown", ["postfix", home.path("data"), home.path("queue/private")]);
  const master = start("/usr/lib/postfix/sbin/master", ["-c", home.folder]);
  // SIGKILL would leave its children running.
  onTestFinished(() => master.stop("SIGTERM"));
  await eventually(async () => {
    const socket = connect(port, "127.0.0.1");
    await once(socket, "connect").finally(() => socket.destroy());
  }, 15_000);
  return { host: "127.0.0.1", port, tls: "none", from: "meter@telco.example" };
}
