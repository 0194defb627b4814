import { describe, expect, it, onTestFinished } from "vitest";
import { portName, startDevice } from "../../../cli/demo/simulator/device.ts";
import { readerFor } from "../../support/devices.ts";
import { missing, start } from "../../support/processes.ts";

describe("a simulated device", () => {
  it.each([
    ["dslam", "dormant"],
    ["olt", "dyingGasp"],
    ["switch", "disabled"],
  ])("of kind %s is read just as its model says", async (kind, downStatus) => {
    const read = (port) => ({
      downOctets: 2n ** 63n + BigInt(port),
      upOctets: 7n,
      status: port % 9 ? "up" : downStatus,
    });
    const device = await startDevice({ kind, ports: 1100, community: "test", read });
    onTestFinished(device.close);
    const { readings } = await readerFor(device).poll();
    expect(readings).toMatchObject(
      Array.from({ length: 1100 }, (_, at) => ({ port: portName(kind, at), ...read(at) })),
    );
  });

  it.skipIf(missing("snmpset"))("is understood by the net-snmp tools, which can shut a port", async () => {
    let enabled = true;
    const read = () => ({ downOctets: 2n ** 64n - 2n, upOctets: 1n, status: enabled ? "up" : "disabled" });
    const setEnabled = (_, value) => (enabled = value);
    const device = await startDevice({
      kind: "dslam",
      ports: 1,
      community: "r",
      writeCommunity: "w",
      read,
      setEnabled,
    });
    onTestFinished(device.close);
    const run = async (tool, community, ...words) => {
      const running = start(tool, ["-v2c", "-On", "-t9", "-c", community, device.address, ...words], {
        env: { MIBS: "" },
      });
      await running.exited;
      return running.stdout + running.stderr;
    };
    expect(await run("snmpset", "r", "1.3.6.1.2.1.2.2.1.7.1001", "i", "2")).toMatch(/notWritable/);
    await run("snmpset", "w", "1.3.6.1.2.1.2.2.1.7.1001", "i", "2");
    const walked = await run("snmpbulkwalk", "r", "1.3.6.1.2.1");
    expect(walked).toContain(".31.1.1.1.10.1001 = Counter64: 18446744073709551614");
    expect(walked).toContain(".2.2.1.8.1001 = INTEGER: 2");
  });
});
