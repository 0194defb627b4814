import { describe, expect, it } from "vitest";
import { createRowFinder } from "../../../agent/actions/rows.ts";
import { openControl } from "../../../agent/polling/control.ts";
import { validateDatagram } from "../../../agent/snmp/validate-datagram.ts";
import { field, TAG, text, unsigned } from "../../../cli/demo/simulator/ber.ts";
import { Secret } from "../../../common/secret.ts";
import { pollingSettings, readerFor, startPoller } from "../../support/devices.ts";
import { eventually, missing } from "../../support/processes.ts";
import { startSnmpd } from "../../support/snmpd.ts";

const AUTH = { md5: "MD5", sha: "SHA", sha224: "SHA-224", sha256: "SHA-256", sha384: "SHA-384", sha512: "SHA-512" };
const USERS = Object.entries(AUTH).flatMap(([user, protocol]) => [
  `createUser ${user} ${protocol} auth-password AES priv-password`,
  `rouser ${user} priv`,
]);
const signIn = (protocol, more = {}) => ({
  version: 3,
  user: protocol,
  auth: { protocol, password: "auth-password" },
  privacy: { protocol: "aes", password: "priv-password" },
  ...more,
});

describe.skipIf(missing("snmpd"))("a real snmpd", () => {
  it("is read by v1, v2c, and v3 with every authentication protocol", async () => {
    const snmpd = await startSnmpd(USERS);
    const ways = [
      { version: 1, community: "public" },
      { community: "public" },
      ...Object.keys(AUTH).map((p) => signIn(p)),
    ];
    for (const way of ways) {
      const { ports, fault } = await readerFor(snmpd, way).poll();
      expect(fault).toBeNull();
      expect(ports.lo).toMatchObject({ status: "up", bits: way.version === 1 ? 32 : 64 });
      expect(ports.lo.downOctets).toBeGreaterThan(0n);
    }
  });

  it("is read again at once after a restart, even one that changes its engine id", async () => {
    const snmpd = await startSnmpd(USERS);
    const reader = readerFor(snmpd, signIn("sha256"));
    expect((await reader.poll()).fault).toBeNull();
    for (const amnesia of [false, true]) {
      await snmpd.restart({ amnesia });
      expect(await reader.poll()).toMatchObject({ fault: null, ports: { lo: { status: "up" } } });
    }
  });

  it("is read again after a restart that keeps its engine id and does not raise its boots", async () => {
    const snmpd = await startSnmpd(["engineID fixed", ...USERS]);
    await snmpd.restart();
    const reader = readerFor(snmpd, signIn("sha"));
    expect((await reader.poll()).fault).toBeNull();
    await snmpd.restart({ amnesia: true });
    expect(await reader.poll()).toMatchObject({ fault: null, ports: { lo: { status: "up" } } });
  });

  it("refuses wrong credentials with a message that contains no password", async () => {
    const { address } = await startSnmpd(USERS);
    const wrong = signIn("sha", { address, auth: { protocol: "sha", password: "wrong-password" } });
    const { polls, logged } = await startPoller(pollingSettings([wrong, signIn("sha", { address, user: "nobody" })]));
    await eventually(() => expect(polls).toHaveLength(2));
    expect(polls.map(({ error }) => error).sort()).toEqual([
      expect.stringMatching(/unknown user/),
      expect.stringMatching(/wrong digest/),
    ]);
    expect(logged.join()).toMatch(/wrong digest/);
    expect(logged.join()).not.toMatch(/-password/);
  });

  it("takes a SET only from the write credentials, and gives the value back", async () => {
    const oid = "1.3.6.1.4.1.32473.1.0";
    const { address } = await startSnmpd(["rwcommunity private 127.0.0.1", `override -rw ${oid} octet_str fast`]);
    const settings = pollingSettings([{ address, community: "public" }]);
    const [device] = settings.devices;
    const reading = openControl(device, device);
    const writing = openControl(device, { version: "2c", community: new Secret("private") });
    await expect(reading.set(oid, { type: "text", value: "slow" })).rejects.toThrow(/device d1 .*NoAccess/);
    expect(await reading.get(oid)).toEqual({ type: "text", value: "fast" });
    await writing.set(oid, { type: "text", value: "slow" });
    expect(await reading.get(oid)).toEqual({ type: "text", value: "slow" });
    expect(await reading.get("1.3.6.1.4.1.32473.2.0")).toBeNull();
    const index = await createRowFinder(settings)(device, "lo", []);
    expect(await reading.get(`1.3.6.1.2.1.31.1.1.1.1.${index}`)).toEqual({ type: "text", value: "lo" });
    await expect(createRowFinder(settings)(device, "nowhere", [])).rejects.toThrow(/no port "nowhere"/);
    reading.close();
    writing.close();
  });
});

describe("an SNMPv3 reply", () => {
  const [RESPONSE, REPORT] = [0xa2, 0xa8];
  const integer = (value) => unsigned(TAG.integer, value);
  const sequence = (...parts) => field(TAG.sequence, parts.flat());
  const message = (flags, pdu) =>
    sequence(
      integer(3),
      sequence(integer(1), integer(1472), field(TAG.text, [flags]), integer(3)),
      text("security parameters"),
      sequence(text("engine"), text(""), field(pdu, [])),
    );
  const levels = { none: {}, auth: { auth: {} }, privacy: { auth: {}, privacy: {} } };

  it.each([
    ["privacy", 3, RESPONSE, "valid"],
    ["privacy", 1, RESPONSE, "downgraded"],
    ["privacy", 2, RESPONSE, "downgraded"],
    ["privacy", 0, RESPONSE, "downgraded"],
    ["privacy", 0, REPORT, "valid"],
    ["privacy", 2, REPORT, "downgraded"],
    ["auth", 1, RESPONSE, "valid"],
    ["auth", 0, RESPONSE, "downgraded"],
    ["none", 0, RESPONSE, "valid"],
  ])("to a session with %s, with flags %i and PDU %i, is %s", (level, flags, pdu, verdict) => {
    expect(validateDatagram(Buffer.from(message(flags, pdu)), { version: "3", ...levels[level] })).toBe(verdict);
  });

  it("of an older version is ignored", () => {
    const v2c = sequence(integer(1), text("public"), field(RESPONSE, []));
    expect(validateDatagram(Buffer.from(v2c), { version: "3", ...levels.auth })).toBe("downgraded");
  });
});
