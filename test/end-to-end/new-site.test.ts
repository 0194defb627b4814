import { readFileSync, statSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { plainRows, testDevice } from "../support/devices.ts";
import { attempt, eventually, freePort, linemeter, serve } from "../support/processes.ts";
import { scratch } from "../support/scratch.ts";

const SETTINGS = `# Our site
timezone: UTC
devices:
  - id: old # stays
    address: 127.0.0.1:9
    community: first-secret
    retries: 1
  # - id: retired

# Who buys
isps: [{id: acme,   tariff: randolph-2020}]
`;

const settingsIn = (home) => readFileSync(home.path("linemeter.yaml"), "utf8");

async function dslam() {
  const ports = [1, 2, 3, 4].map((n) => [
    n,
    { name: `adsl 0/3/${n}`, type: 94, oper: n % 2 ? 2 : 1, down: 1000n, up: 10n },
  ]);
  const others = {
    8: { name: "lo0", type: 24, down: 1n, up: 1n },
    9: { name: "ethernet 0/7/0", type: 6, down: 1n, up: 1n },
  };
  return testDevice({ ...Object.fromEntries(ports), ...others });
}

test("five commands take a new site from two spreadsheets to a verified one", async () => {
  const { address } = await dslam();
  const home = scratch({
    "devices.csv": `Name,IP Address,Community\neast,${address},test\n`,
    "billing.csv":
      "Circuit ID,Carrier,Node,Port,Package,Installed,TN\nL2,Acme Net,east,1-3-2,6M/768K,2019-05-01,336-555-0102\nL4,Acme Net,east,1-3-4,6M/768K,2019-05-01,\n",
  });
  const run = (...words) => linemeter(home.folder, ...words);
  const { stderr } = await attempt(home.folder, ["init", "--trial", "--devices", "devices.csv"]);
  expect(stderr).toContain("1 of 1 device answered. 4 ports can be billed, and 0 cannot.");
  expect(statSync(home.path("linemeter.yaml")).mode & 0o777).toBe(0o640);
  const edited = settingsIn(home).replace(/^# (import:| {2}lines:| {4}columns:)/gm, "$1");
  home.write(
    "linemeter.yaml",
    edited.replace("127.0.0.1:8470", `127.0.0.1:${await freePort()}`).replace("every: 5m", "every: 1s"),
  );
  await run("import", "lines", "billing.csv", "--as-of", "today");
  serve(home.folder, ["run"]);
  const choice = await eventually(
    async () => JSON.parse(await run("match", "--format", "json")).proposals[0].choices[0],
  );
  expect(await run("match")).toContain(
    `${choice.id}  {a}-{b}-{c} -> adsl {a-1}/{b}/{c}: 2 match, and 2 of those ports are up`,
  );
  await run("match", "accept", choice.id);
  await eventually(async () => expect(await run("verify")).toContain("nothing is wrong"));

  const left = async () =>
    JSON.parse(await run("checklist", "--format", "json")).flatMap(({ step, done }) => (done ? [] : step));
  await eventually(async () => expect(await left()).toEqual(["counters", "contacts", "trial"]));
  await run("trial", "end");
  expect(await left()).toEqual(["counters", "contacts"]);
  expect(await run("import", "lines", "billing.csv", "--as-of", "today")).toContain("0 changed, 2 unchanged");
  expect(JSON.parse(await run("lines", "list", "--search", "(336) 555 0102", "--format", "json"))).toMatchObject([
    { line: "L2", port: "adsl 0/3/2" },
  ]);
});

test("discover --lines leaves out loopbacks and uplinks, and says so", async () => {
  const home = scratch({
    "linemeter.yaml": { devices: [{ id: "east", address: (await dslam()).address, community: "test" }] },
  });
  const { stderr } = await attempt(home.folder, ["discover", "east", "--lines", "some.csv"]);
  await linemeter(home.folder, "discover", "east", "--lines", "all.csv", "--every-port");
  const rows = (file) => readFileSync(home.path(file), "utf8").trim().split("\n").length - 1;
  expect([rows("some.csv"), rows("all.csv")]).toEqual([4, 6]);
  expect(stderr).toMatch(/Left out 1 internal interface: "lo0".*\nLeft out 1 uplink: "ethernet 0\/7\/0"/);
});

describe("import devices", () => {
  test("adds and changes devices, keeps the rest of the settings, and shows no secret", async () => {
    const [{ address }, dead] = [await testDevice(plainRows(2)), await freePort("udp")];
    const file = `id,address,snmp port,version,community,user,auth protocol,auth password
old,${address.replace(":", ",")},,test,,,
007,127.0.0.1,${dead}.0,V3,n/a,meter,SHA-256,"second: #secret"\n`;
    const home = scratch({ "linemeter.yaml": SETTINGS, "devices.csv": file });
    await linemeter(home.folder, "import", "devices", "devices.csv", "--dry-run");
    expect(settingsIn(home)).toBe(SETTINGS);

    const { code, stdout, stderr } = await attempt(home.folder, ["import", "devices", "devices.csv"]);
    expect([code, stderr]).toEqual([
      1,
      expect.stringMatching(/change old: .*community.*device 007 .*1 of 2 devices answered/s),
    ]);
    const text = settingsIn(home);
    expect(parse(text, { schema: "failsafe" }).devices).toEqual([
      { id: "old", address, community: "test", retries: "1" },
      {
        id: "007",
        address: `127.0.0.1:${dead}`,
        version: "3",
        user: "meter",
        auth: { protocol: "sha256", password: "second: #secret" },
      },
    ]);
    expect(text.match(/#(?!secret).*/g)).toEqual(SETTINGS.match(/#.*/g));
    expect(text).toContain(SETTINGS.slice(SETTINGS.indexOf("\n# Who")));
    const trail = await linemeter(home.folder, "audit");
    expect(trail).toMatch(/devices.discovered.*device.added.*device.changed/s);
    expect(stdout + stderr + trail).not.toContain("secret");
    expect((await attempt(home.folder, ["import", "devices", "devices.csv"])).stderr).toContain(
      "0 changed, 2 unchanged",
    );
    expect(settingsIn(home)).toBe(text);
  });

  test("names each bad row, quotes no secret, and changes nothing", async () => {
    const rows = [
      "a,127.0.0.1:99999,x,",
      "b,127.0.0.2,,",
      `c,127.0.0.3,\${NOT_SET},`,
      `d,127.0.0.3:161,\${NOT_SET},`,
      "e,127.0.0.5,my,secret,secret",
      "a,127.0.0.6,x,",
    ];
    const home = scratch({
      "linemeter.yaml": SETTINGS,
      "devices.csv": ["id,address,community,profile", ...rows].join("\n"),
    });
    const { code, stderr } = await attempt(home.folder, ["import", "devices", "devices.csv"]);
    const causes = [
      "2: address: .* not an address",
      "3: community: .* missing",
      "4: community: .*NOT_SET is not set",
      '5: address: "c" on line 4',
      "6: this row has 5 cells",
      "7: .* also on line 2",
    ];
    expect(stderr.split("\n").slice(0, 6)).toEqual(
      causes.map((cause) => expect.stringMatching(`devices.csv:${cause}`)),
    );
    expect([code, stderr.includes("secret"), settingsIn(home)]).toEqual([1, false, SETTINGS]);
  });
});
