import { createClient } from "../../agent/snmp/client.ts";
import { Secret } from "../../common/secret.ts";
import { eventually, freePort, start } from "./processes.ts";
import { scratch } from "./scratch.ts";

/**
 * A real snmpd on loopback, which answers the community `public` and whatever `lines` of snmpd.conf add.
 * `restart({ amnesia: true })` makes it forget its engine id and boots, as a device without storage does.
 */
export async function startSnmpd(lines = []) {
  const port = await freePort("udp");
  const config = [`agentAddress udp:127.0.0.1:${port}`, "rocommunity public 127.0.0.1", ...lines].join("\n");
  const home = scratch({ "test.conf": `${config}\n` });
  let [running, lives] = [undefined, 0];

  async function boot() {
    const state = home.path(`state-${lives}`);
    const files = `${home.path("test.conf")},${state}/snmpd.conf`;
    const env = { MIBS: "", SNMP_PERSISTENT_DIR: state };
    running = start("snmpd", ["-f", "-Le", "-C", "-c", files, "-I", "-smux"], { env });
    const client = createClient(
      { address: { host: "127.0.0.1", port } },
      { version: "2c", community: new Secret("public") },
    );
    await eventually(() => client.get(["1.3.6.1.2.1.1.3.0"], 1000)).finally(client.close);
  }

  await boot();
  return {
    address: `127.0.0.1:${port}`,
    stop: () => running.stop("SIGTERM"),
    async restart({ amnesia = false } = {}) {
      await running.stop("SIGTERM");
      if (amnesia) lives++;
      await boot();
    },
  };
}
