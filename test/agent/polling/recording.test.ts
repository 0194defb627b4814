import { describe, expect, it } from "vitest";
import { createMasker, maskDescription } from "../../../agent/polling/masking.ts";
import { probeDevice } from "../../../agent/polling/probe.ts";
import { recordDevice } from "../../../agent/polling/recording.ts";
import { arcsOf, field, objectId, unsigned } from "../../../cli/demo/simulator/ber.ts";
import { column } from "../../../cli/demo/simulator/mib.ts";
import { serveMib } from "../../../cli/demo/simulator/server.ts";
import { plainRows, pollingSettings, testDevice, vendor } from "../../support/devices.ts";

/** Serves a saved walk, as snmpsim would. */
function replay(lines) {
  const mib = lines.map((line) => {
    const [oid, type, value] = line.split("|");
    const text = () => field(4, [...Buffer.from(value, type === "4x" ? "hex" : "latin1")]);
    const bytes = /^4x?$/.test(type)
      ? text()
      : type === "6"
        ? objectId(arcsOf(value))
        : unsigned(Number(type), BigInt(value));
    return column(oid.replace(/\.\d+$/, ""), [arcsOf(oid).slice(-1)], () => bytes);
  });
  return serveMib(() => mib, { community: "test" });
}

const on = (device, read) => {
  const settings = pollingSettings([device]);
  return read(settings, settings.devices[0]);
};

describe("a saved walk", () => {
  it("holds no note, customer or serial number, and still reproduces the device", async () => {
    const onu = (serial, down) => [
      `12.${[...Buffer.from(serial)].join(".")}`,
      vendor("41112.1.5.6.2.1", { 1: serial, 2: "Jane Doe", 3: 1, 10: down, 11: 1n }),
    ];
    const device = await testDevice({
      ...plainRows(2, { descr: "Elm Street cabinet" }),
      3: { name: "Smith 555-0100", down: 3n, up: 3n },
      234881024: { descr: "Huawei-MA5600-V800R009-ETHERNET to Elm Street", down: 4n, up: 4n },
      ...Object.fromEntries([onu("UBNTfeedbeef", 5n), onu("UBNT00c0ffee", 6n)]),
    });
    const { lines } = await on(device, recordDevice);
    const hex = (text) => Buffer.from(text).toString("hex");
    for (const secret of ["Elm", "Jane", "Smith", "0100", "UBNT", "feed"]) {
      for (const form of [secret, hex(secret), [...Buffer.from(secret)].join(".")])
        expect(lines.join("\n")).not.toContain(form);
    }
    const copy = await replay(lines);
    const [original, replayed] = [await on(device, probeDevice), await on(copy, probeDevice).finally(copy.close)];
    const shape = ({ ports }) =>
      ports.map(({ profile, downOctets, status }) => [profile.name, downOctets, status]).sort();
    expect(shape(replayed)).toEqual(shape(original));
    expect(replayed.ports.map(({ port }) => port)).toEqual(expect.arrayContaining(["p1", "p2", "ethernet 0/0/0"]));
  });
});

describe("a name", () => {
  const mask = (...texts) =>
    createMasker().names(
      texts,
      texts.map((_, at) => String(9000 + at)),
    );

  it.each(["GigabitEthernet1/0/1", "xe-0/0/1", "Ont 90000048/g1", "EPON0/1:1", "dsl 9000", "msc3-1", " ONT", ""])(
    "is kept: %j",
    (text) => {
      expect(mask(text)).toEqual([text]);
    },
  );

  it.each(["Al Li", "note 1", "port 5 Jones", "555-0100", "ont 6035550100", "HWTC1A2B3C4D", "eth0 10.1.2.3", "Müller"])(
    "is masked: %j",
    (text) => {
      expect(mask(text, "x1", text)).toEqual(["masked 1", "x1", "masked 1"]);
    },
  );

  it("in unknown words is kept if many ports have it with their own position", () => {
    const numbered = (make) => Array.from({ length: 8 }, (_, at) => make(at + 1));
    expect(mask(...numbered((n) => `Copper 1/${n}`))[0]).toBe("Copper 1/1");
    expect(mask(...numbered((n) => `Jones ${n}`))[0]).toBe("masked 1");
  });

  it("of the device loses its addresses and serial number", () => {
    expect(maskDescription("OLT 10.1.2.3, Serial num:00316000123")).toBe("OLT 192.0.2.0, Serial num:masked");
  });
});
