// The programs that linemeter is measured against.
import { portName } from "../../../dist/cli/demo/simulator/device.js";
import { countersAt, deviceId, range, syncOf } from "./lines.mjs";
import { answers, freePort } from "./site.mjs";

const MIB_2 = ".1.3.6.1.2.1";

/** collectd reads what the agent needs: name, both counters, both sync rates, status and discontinuity time. */
export async function startCollectd(site, devices, everySeconds) {
  const table = (type, columns, more = "") =>
    `<Data "${type}">\nType "${type}"\nTable true\n${more}Values ${columns.map((column) => `"${MIB_2}.${column}"`).join(" ")}\n</Data>`;
  const hosts = devices.map(
    ({ id, address, community }) =>
      `<Host "${id}">\nAddress "${address}"\nVersion 2\nCommunity "${community}"\nBulkSize 50\nCollect "if_octets" "if_dropped" "if_errors"\n</Host>`,
  );
  const settings = [
    `Hostname "bench"\nFQDNLookup false\nBaseDir "."\nPIDFile "collectd.pid"\nInterval ${everySeconds}\nReadThreads 16`,
    `LoadPlugin network\n<Plugin network>\nServer "127.0.0.1" "${await freePort()}"\n</Plugin>`,
    "LoadPlugin snmp\n<Plugin snmp>",
    table("if_octets", ["31.1.1.1.6", "31.1.1.1.10"], `TypeInstanceOID "${MIB_2}.31.1.1.1.1"\n`),
    table("if_dropped", ["10.94.1.1.4.1.2", "10.94.1.1.5.1.2"]),
    table("if_errors", ["2.2.1.8", "31.1.1.1.19"]),
    ...hosts,
    "</Plugin>\n",
  ];
  return site.start("collectd", ["-f", "-C", site.write("collectd.conf", settings.join("\n"))]);
}

export async function startInfluxd(site, name) {
  const address = `127.0.0.1:${await freePort()}`;
  const settings = [
    `bind-address = "127.0.0.1:${await freePort()}"\nreporting-disabled = true`,
    `[meta]\ndir = "${name}/meta"\n[data]\ndir = "${name}/data"\nwal-dir = "${name}/wal"\nmax-values-per-tag = 0`,
    `[monitor]\nstore-enabled = false\n[http]\nbind-address = "${address}"\nlog-enabled = false\n`,
  ];
  const child = site.start("influxd", ["-config", site.write(`${name}.conf`, settings.join("\n"))]);
  const url = `http://${address}`;
  await answers(`${url}/ping`);
  await fetch(`${url}/query`, { method: "POST", body: new URLSearchParams({ q: "CREATE DATABASE linemeter" }) });
  return { child, url };
}

/** Writes one poll's points, as the collector would. */
export async function writePoll(url, { devices, ports }, timeMs) {
  const points = range(devices).flatMap((device) =>
    range(ports).map((port) => {
      const [now, before] = [timeMs, timeMs - 300_000].map((ms) => countersAt(device, port, ms));
      const { downSyncBps, upSyncBps } = syncOf(port);
      const tags = `device=${deviceId(device)},isp=acme,line=L${device}-${port},port=${portName("dslam", port).replace(" ", "\\ ")}`;
      const bytes = `down_bytes=${now.downOctets - before.downOctets}i,up_bytes=${now.upOctets - before.upOctets}i`;
      return `port,${tags} ${bytes},down_sync_bps=${downSyncBps}i,up_sync_bps=${upSyncBps}i,status=1i ${timeMs}`;
    }),
  );
  for (let at = 0; at < points.length; at += 5000) {
    const body = points.slice(at, at + 5000).join("\n");
    const reply = await fetch(`${url}/write?db=linemeter&precision=ms`, { method: "POST", body });
    if (!reply.ok) throw new Error(`influxd refused a write: ${await reply.text()}`);
  }
}
