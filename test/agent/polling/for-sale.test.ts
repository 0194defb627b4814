import { expect, test } from "vitest";
import { portsNotForSale } from "../../../agent/polling/for-sale.ts";

const port = (name, more = {}) => ({
  port: name,
  type: 6,
  role: null,
  label: "",
  speedBps: null,
  downSyncBps: null,
  ...more,
});
const several = (count, prefix, more) => Array.from({ length: count }, (_, at) => port(`${prefix}${at + 1}`, more));
const leftOut = (ports, uplinks = []) =>
  [...portsNotForSale(ports, uplinks)].map(([{ port }, use]) => `${port}: ${use}`).sort();

test("a DSLAM's Ethernet ports are uplinks, even when they are down", () => {
  const ports = [
    ...several(4, "1/", { type: 94 }),
    port("eth0"),
    port("InLoopBack0", { type: 24 }),
    port("vlanif10", { type: 1 }),
  ];
  expect(leftOut(ports)).toEqual(["InLoopBack0: internal interface", "eth0: uplink", "vlanif10: internal interface"]);
});

test("an Ethernet interface for each DSL port is a subscriber's", () => {
  const ports = [
    ...several(8, "dsl ", { speedBps: 2e7 }),
    ...several(8, "eth ", { speedBps: 2e7 }),
    port("ge1", { speedBps: 1e9 }),
  ];
  expect(leftOut(ports)).toEqual(["ge1: uplink"]);
});

test("a PON port is not for sale, but its ONTs are", () => {
  expect(leftOut([port("gpon 1", { role: "pon", type: 250 }), port("gpon 1:1", { role: "ont" })])).toEqual([
    "gpon 1: PON port",
  ]);
});

test("a switch's uplinks are its few fastest ports, and those that its labels or the settings name", () => {
  const ports = [...several(12, "ge", { speedBps: 1e9 }), port("ge13", { label: "UPLINK to core" })];
  expect(leftOut(ports, ["ge2"])).toEqual(["ge13: uplink", "ge2: uplink"]);
  expect(leftOut([...ports.slice(0, 12), ...several(2, "xe", { speedBps: 1e10 })])).toEqual([
    "xe1: uplink",
    "xe2: uplink",
  ]);
});
