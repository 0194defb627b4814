// The lines of a benchmark, and their traffic.
import { portName } from "../../../dist/cli/demo/simulator/device.js";

export const range = (length) => Array.from({ length }, (_, at) => at);
export const deviceId = (device) => `dslam-${device}`;

/** Every port of every device is sold at 100 Mbps, which allows 300 GB. */
export function linesCsv(devices, ports) {
  const rows = range(devices).flatMap((device) =>
    range(ports).map(
      (port) => `L${device}-${port},acme,${deviceId(device)},${portName("dslam", port)},100 Mbps,10 Mbps,2020-01-01\n`,
    ),
  );
  return `line,isp,device,port,down,up,start\n${rows.join("")}`;
}

/**
 * A port's counters at an instant. Ports average 20 to 125 KB a second, so about one in eleven passes its limit in a
 * month, and the rate wavers so that no two steps are alike: steady counters would flatter the compression.
 */
export function countersAt(device, port, timeMs) {
  const seed = (device * 7919 + port * 104_729) % 1009;
  const seconds = (timeMs - 1.7e12) / 1000;
  const bytes = (20_000 + seed * 105) * (seconds + 90 * Math.sin(seconds / 97 + seed));
  return { downOctets: BigInt(Math.floor(bytes)), upOctets: BigInt(Math.floor(bytes / 13)) };
}

export function syncOf(port) {
  return { downSyncBps: 104e6 + (port % 61) * 32_000, upSyncBps: 11e6 + (port % 17) * 32_000 };
}

/** What an agent would have read at that instant. */
export function pollAt(device, ports, timeMs, intervalMs = 300_000) {
  const readings = range(ports).map((port) => {
    const { downOctets, upOctets } = countersAt(device, port, timeMs);
    const { downSyncBps, upSyncBps } = syncOf(port);
    const repliedMs = timeMs + (port >> 3) * 2 + (timeMs % 7);
    return {
      port: portName("dslam", port),
      timeMs: repliedMs,
      downOctets,
      upOctets,
      bits: 64,
      uptimeTicks: Math.floor(repliedMs / 10) % 2 ** 32,
      discontinuityTicks: 0,
      status: "up",
      speedBps: downSyncBps,
      downSyncBps,
      upSyncBps,
    };
  });
  const plain = { durationMs: 100, outcome: "complete", error: null, maxSpeedBps: null };
  return { ...plain, device: deviceId(device), startedMs: timeMs, intervalMs, readings };
}
