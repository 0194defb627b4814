import { expect, onTestFinished } from "vitest";
import { startDevice } from "../../cli/demo/simulator/device.ts";
import { allDeviceRecords } from "../../collector/ledger/agents.ts";
import { metersOf } from "../../collector/ledger/ports.ts";
import { eventually } from "./processes.ts";

/** Simulated DSLAMs whose counters stand still until `start`, and again after `stop`, so the true bytes are known. */
export async function trafficOn(names, ports = 4) {
  const clock = { from: undefined, until: undefined };
  const flowedMs = () =>
    BigInt(Math.floor(clock.from === undefined ? 0 : (clock.until ?? performance.now()) - clock.from));
  const bytesOf = (port) => ({ down: BigInt(port + 1) * 37n * flowedMs(), up: BigInt(port + 1) * 3n * flowedMs() });
  // Above 2^53, where a float would lose bytes.
  const read = (port) => ({ downOctets: 2n ** 60n + bytesOf(port).down, upOctets: 1n + bytesOf(port).up });
  const devices = [];
  for (const id of names) {
    const server = await startDevice({ kind: "dslam", ports, read, community: "test" });
    onTestFinished(() => server.close());
    devices.push({ id, address: server.address, community: "test" });
  }
  return {
    devices,
    bytesOf,
    /** Begins once the ledger holds every port's first reading. */
    async start(site) {
      await eventually(() =>
        expect(names.map((name) => metersOf(site.ledger, name).size)).toEqual(names.map(() => ports)),
      );
      clock.from = performance.now();
    },
    /** Goes on from where `stop` left the counters. */
    resume() {
      [clock.from, clock.until] = [performance.now() - (clock.until - clock.from), undefined];
    },
    /** Gives the bytes of all ports together. */
    stop() {
      clock.until = performance.now();
      const all = names.flatMap(() => Array.from({ length: ports }, (_, port) => bytesOf(port)));
      return all.reduce((sum, bytes) => ({ down: sum.down + bytes.down, up: sum.up + bytes.up }));
    },
  };
}

/** Waits until the ledger has heard of a poll of this device that begins from now on. */
export function nextPollOf(site, device) {
  const sinceMs = Date.now();
  return eventually(() => {
    expect(allDeviceRecords(site.ledger).some((poll) => poll.device === device && poll.polledMs > sinceMs)).toBe(true);
  });
}
