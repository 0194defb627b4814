import { eventually, freePort, start } from "./processes.ts";
import { scratch } from "./scratch.ts";

/** A real influxd on loopback, not yet started. It keeps its data and its port from one `start` to the next. */
export async function influxd({ data = "", http = "", host = "127.0.0.1" } = {}) {
  const [port, home] = [await freePort(), scratch()];
  const url = `http://${host}:${port}`;
  const server = {
    url,
    process: undefined,
    async start() {
      const settings = [
        `bind-address = "127.0.0.1:${await freePort()}"\nreporting-disabled = true`,
        `[meta]\ndir = "meta"`,
        `[data]\ndir = "data"\nwal-dir = "wal"\n${data}`,
        "[monitor]\nstore-enabled = false",
        `[http]\nbind-address = "${host}:${port}"\nlog-enabled = false\n${http}`,
      ];
      server.process = start("influxd", ["-config", home.write("influxdb.conf", settings.join("\n"))], {
        cwd: home.folder,
      });
      await eventually(() => fetch(`${url}/ping`));
      return server;
    },
    kill: () => server.process.stop(),
    /** The rows of an InfluxQL query, each with its series' tags. */
    async query(q, db = "linemeter") {
      const reply = await fetch(`${url}/query`, { method: "POST", body: new URLSearchParams({ q, db, epoch: "ms" }) });
      const { error, results: [result] = [] } = await reply.json();
      if (error ?? result.error) throw new Error(error ?? result.error);
      return (result.series ?? []).flatMap(({ tags, columns, values }) =>
        values.map((row) => ({ ...tags, ...Object.fromEntries(columns.map((name, at) => [name, row[at]])) })),
      );
    },
  };
  return server;
}
