// Real FreeRADIUS, with the settings that docs/radius.md says to paste, and real radclient.
import { mkdirSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { describe, expect, onTestFinished, test } from "vitest";
import { shipped } from "../../common/shipped.ts";
import { newToken, testCollector } from "../support/delivery.ts";
import { attempt, eventually, freePort, linemeter, missing, serve, start } from "../support/processes.ts";
import { SECRET } from "../support/radius.ts";
import { scratch } from "../support/scratch.ts";
import { putLine, testSite } from "../support/site.ts";

const pasted = (first) =>
  readFileSync(shipped("docs/radius.md"), "utf8")
    .split("```")
    .find((block) => block.startsWith(`text\n${first}`))
    .slice(5);

const COMMON = 'Acct-Session-Id = "s\\"1", ADSL-Agent-Circuit-Id = "olt é 1/1", NAS-Identifier = "bng"';
const counters = (seconds, gigawords) =>
  `Acct-Session-Time = ${seconds}, Acct-Delay-Time = ${120 - seconds}, Acct-Output-Octets = 500, Acct-Output-Gigawords = ${gigawords}, Acct-Input-Octets = ${seconds}`;
const REQUESTS = [
  `Acct-Status-Type = Start, Acct-Delay-Time = 120, ${COMMON}`,
  `Acct-Status-Type = Stop, ${counters(120, 1)}, ${COMMON}`,
  `Acct-Status-Type = Interim-Update, ${counters(60, 0)}, ${COMMON}`,
  `Acct-Status-Type = Interim-Update, ${counters(120, 2)}, ERX-Service-Session = "video", ${COMMON}`,
  `Acct-Status-Type = Interim-Update, ${counters(120, 3)}, Attr-26.6527.151 = 0x76, ${COMMON}`,
  'Acct-Status-Type = Accounting-On, NAS-Identifier = "bng"',
];

function radclient(port, requests, secret = SECRET, tries = "30") {
  const words = ["-r", tries, "-t", "1", `127.0.0.1:${port}`, "acct", secret];
  return start("radclient", words, { input: requests.join("\n\n") }).exited;
}

/** The day is not known, so the bytes are summed over all days. */
function expectBilled({ ledger }, device) {
  const query = `SELECT sum(down) AS down, sum(up) AS up FROM usage u JOIN ports p ON p.id = u.port
    JOIN devices v ON v.id = p.device WHERE v.name = ? AND p.name = 'olt é 1/1'`;
  return eventually(() => expect(ledger.exact(query).get(device)).toEqual({ down: 2n ** 32n + 500n, up: 120n }));
}

describe.skipIf(missing("radclient") || missing("freeradius"))("RADIUS", () => {
  test("`run` answers radclient, keeps what it answered through a crash, and names a wrong secret", async () => {
    const port = await freePort("udp");
    const source = { id: "bng", listen: `127.0.0.1:${port}`, secret: SECRET, clients: "127.0.0.1" };
    const site = testSite({ collector: { listen: "127.0.0.1:0" } });
    site.write("linemeter.yaml", {
      ...JSON.parse(readFileSync(site.path("linemeter.yaml"), "utf8")),
      radius: [source],
    });
    putLine(site, "l1", { device: "bng", port: "olt é 1/1", down: "1 Gbps" });
    const first = serve(site.folder, ["run"]);
    await eventually(() => expect(first.stderr).toContain("the agent is polling"));
    expect(await radclient(port, REQUESTS)).toBe(0);
    await first.stop("SIGKILL");

    const second = serve(site.folder, ["run"]);
    await eventually(() => expect(second.stderr).toContain("the agent is polling"));
    await expectBilled(site, "bng");
    expect(await linemeter(site.folder, "status")).toMatch(/RADIUS +bng: last record/);
    expect(await linemeter(site.folder, "verify")).toContain("nothing is wrong");
    expect(await radclient(port, REQUESTS.slice(0, 1), "wrong", "1")).not.toBe(0);
    for (const command of ["status", "check"]) {
      await eventually(async () =>
        expect((await attempt(site.folder, [command])).stdout).toMatch(/wrong secret: 1 so far/),
      );
    }
    expect(await second.stop("SIGTERM")).toBe(0);
    expect(first.stderr + second.stderr).not.toContain(SECRET);
  });

  test("a remote agent meters FreeRADIUS's detail files and its copies alike", async () => {
    const { site, url } = await testCollector();
    const [server, copies] = [await freePort("udp"), await freePort("udp")];
    const home = scratch({ dictionary: "" });
    // FreeRADIUS creates no file under /dev, where scratch folders may be.
    const logs = mkdtempSync("/tmp/linemeter-test-");
    onTestFinished(() => rmSync(logs, { recursive: true, force: true }));
    mkdirSync(`${logs}/linemeter`);
    home.write("linemeter.yaml", {
      agent: { id: "east", collector: url, token: newToken(site), listen: "off" },
      radius: [
        { id: "files", detail: `${logs}/linemeter` },
        { id: "copies", listen: `127.0.0.1:${copies}`, secret: "the-same-secret-as-the-source", clients: "127.0.0.1" },
      ],
    });
    home.write(
      "radiusd.conf",
      `logdir = ${logs}\nrun_dir = ${home.folder}\nlibdir = /usr/lib/freeradius\nproxy_requests = yes
      client bng {\nipaddr = 127.0.0.1\nsecret = ${SECRET}\n}
      ${pasted("home_server").replace("192.0.2.20", "127.0.0.1\nsrc_ipaddr = 127.0.0.1").replace("1815", String(copies))}
      listen {\ntype = proxy\nipaddr = 127.0.0.1\nport = 0\n}
      modules {\n${pasted("detail linemeter")}\nreplicate {\n}\n}
      server default {\nlisten {\ntype = acct\nipaddr = 127.0.0.1\nport = ${server}\n}
      accounting {\nlinemeter\n${pasted("update control")}\n}\n}\n`,
    );
    const agent = serve(home.folder, ["agent"]);
    const freeradius = start("freeradius", ["-X", "-d", home.folder]);
    await eventually(() => expect(freeradius.stdout).toContain("Ready to process requests"));
    await eventually(() => expect(agent.stderr).toContain("the agent is polling"));
    expect(await radclient(server, REQUESTS), freeradius.stdout).toBe(0);
    for (const device of ["files", "copies"]) await expectBilled(site, device);

    expect(await linemeter(home.folder, "discover", "files")).toMatch(/olt é 1\/1 +none/);
    expect(await linemeter(site.folder, "discover", "copies")).toMatch(/olt é 1\/1 +none/);
    await eventually(async () => expect(await linemeter(home.folder, "status")).toMatch(/copies: last record.*/));
    await eventually(async () => expect(await linemeter(home.folder, "check")).toMatch(/1 detail files.*last record/));
    expect(agent.stderr).not.toMatch(/passed over/);
  });
});
