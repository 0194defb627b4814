// The demo's fictional carrier: its ISPs, lines, usage and outages.
import type { PortStatus } from "../../agent/protocol.ts";
import type { Period } from "../../collector/rules/periods.ts";
import { DAY_MS, HOUR_MS, MINUTE_MS } from "../../common/units.ts";
import { type DeviceKind, portName } from "./simulator/device.ts";

export interface Months {
  past: Period;
  present: Period;
  nowMs: number;
}

interface Downtime {
  fromMs: number;
  toMs: number;
  status: PortStatus;
  /** The ISP's ticket, if it reported one. */
  ticket?: string;
}

export interface DemoPort {
  name: string;
  /** Null on a port that nobody is billed for. */
  line: { id: string; isp: string; monthlyCharge: string | null } | null;
  downBps: number;
  upBps: number;
  sync: { downSyncBps: number; upSyncBps: number } | undefined;
  /** The fraction of its transfer limit that the port used last month, and has used so far this month. */
  shares: { past: number; soFar: number };
  downtimes: Downtime[];
  /** Extra downstream capacity, ordered from last month on. */
  ordered?: string;
  /** Its signal has been getting worse for some days. */
  isFailing?: boolean;
}

export interface DemoDevice {
  id: string;
  kind: DeviceKind;
  /** When the device last booted, which reset its counters. */
  bootMs: number;
  ports: DemoPort[];
  /** The device counts from the subscriber's side, for `verify` to find. */
  swapped?: true;
}

export const SWAPPED_DEVICE = "olt-2";

export const ISPS = [
  { id: "acme", name: "Acme Net", tariff: "randolph-2020", term: "1-year" },
  { id: "sample", name: "Sample Fiber", tariff: "thacker-grigsby-2025", term: "3-year" },
  { id: "example", name: "Example Business Links", tariff: "earthlink-maine" },
];

/** Maps an integer to a pseudo-random number from 0 to 1, which is the same on every run. */
export function pseudoRandom(n: number): number {
  const wave = Math.sin(n * 12.9898 + 78.233) * 43_758.5453;
  return wave - Math.floor(wave);
}

export function demoDevices({ past, present, nowMs }: Months): DemoDevice[] {
  const elapsed = (nowMs - present.startMs) / (present.endMs - present.startMs);
  const usually = (share: number) => ({ past: share, soFar: share * elapsed });
  const lastMonth = (day: number, hour: number, hours: number) => {
    const fromMs = past.startMs + (day - 1) * DAY_MS + hour * HOUR_MS;
    return { fromMs, toMs: fromMs + hours * HOUR_MS };
  };
  const cableCut: Downtime = { ...lastMonth(12, 9, 14), status: "down", ticket: "T-2041" };
  const fibreCut: Downtime = { ...lastMonth(19, 13, 7), status: "down", ticket: "T-2077" };
  const powerCut: Downtime = { fromMs: nowMs - 50 * HOUR_MS, toMs: nowMs - 47 * HOUR_MS, status: "dyingGasp" };
  const wetJoint: Downtime = {
    fromMs: nowMs - 30 * HOUR_MS,
    toMs: nowMs - 21 * HOUR_MS,
    status: "down",
    ticket: "T-2102",
  };
  const cardFault: Downtime = { fromMs: nowMs - 100 * MINUTE_MS, toMs: Number.POSITIVE_INFINITY, status: "down" };

  const dsl = (n: number): DemoPort => {
    const [downBps, upBps] = n % 3 === 0 ? [10e6, 1e6] : n % 3 === 1 ? [20e6, 2e6] : [6e6, 768e3];
    const margin = n === 10 ? 0.72 : 1.05 + pseudoRandom(n) / 5;
    const special: Record<number, Partial<DemoPort>> = {
      3: { shares: { past: 1.04, soFar: 1.02 } },
      4: { shares: usually(1.02), ordered: "2 GB" },
      9: { shares: { past: 0.93, soFar: 0.88 } },
      14: { shares: { past: 0.9, soFar: Math.min(0.78, 1.15 * elapsed) }, downtimes: [wetJoint], isFailing: true },
      23: { line: null },
    };
    return {
      name: portName("dslam", n),
      line: { id: `DSL-${1001 + n}`, isp: n % 4 === 2 ? "sample" : "acme", monthlyCharge: null },
      downBps,
      upBps,
      sync: { downSyncBps: Math.round((downBps * margin) / 32e3) * 32e3, upSyncBps: upBps + 128e3 },
      shares: usually(0.15 + 0.6 * pseudoRandom(n + 100)),
      downtimes: n < 7 ? [cableCut] : n >= 16 && n < 22 ? [cardFault] : [],
      ...special[n],
    };
  };
  const ont = (n: number): DemoPort => ({
    name: portName("olt", n),
    line: { id: `PON-${2001 + n}`, isp: n % 3 === 0 ? "acme" : "sample", monthlyCharge: null },
    downBps: n % 4 === 0 ? 500e6 : 100e6,
    upBps: n % 4 === 0 ? 100e6 : 20e6,
    sync: undefined,
    shares: n === 5 ? { past: 0.97, soFar: 0.84 } : usually(0.2 + 0.55 * pseudoRandom(n + 200)),
    downtimes: n >= 8 && n < 13 ? [powerCut] : [],
    isFailing: n === 3,
  });
  const remoteOnt = (n: number): DemoPort => ({
    ...ont(n),
    line: { id: `PON-${2101 + n}`, isp: "sample", monthlyCharge: null },
    shares: usually(0.3 + 0.4 * pseudoRandom(n + 250)),
  });
  const ethernet = (n: number): DemoPort => ({
    name: portName("switch", n),
    line: { id: `ETH-${3001 + n}`, isp: "example", monthlyCharge: n < 2 ? "450.00" : "300.00" },
    downBps: n < 2 ? 200e6 : 100e6,
    upBps: n < 2 ? 200e6 : 100e6,
    sync: undefined,
    shares: usually(0.8 + 2 * pseudoRandom(n + 300)),
    downtimes: n === 1 ? [fibreCut] : [],
  });
  const ports = (length: number, port: (n: number) => DemoPort) => Array.from({ length }, (_, n) => port(n));
  return [
    { id: "dslam-1", kind: "dslam", bootMs: past.startMs - 200 * DAY_MS, ports: ports(24, dsl) },
    { id: "olt-1", kind: "olt", bootMs: past.startMs - 90 * DAY_MS, ports: ports(16, ont) },
    { id: SWAPPED_DEVICE, kind: "olt", bootMs: past.startMs - 40 * DAY_MS, ports: ports(4, remoteOnt), swapped: true },
    { id: "switch-1", kind: "switch", bootMs: lastMonth(23, 3.2, 0).fromMs, ports: ports(4, ethernet) },
  ];
}

/** Fibre lines on an OLT that gives no counters, which are billed from the BNG's accounting. */
export function demoBng({ past, present, nowMs }: Months): DemoDevice {
  const elapsed = (nowMs - present.startMs) / (present.endMs - present.startMs);
  const circuit = (share: number, n: number): DemoPort => ({
    name: `olt-3 eth 1/1/${n + 1}`,
    line: { id: `BNG-${4001 + n}`, isp: "acme", monthlyCharge: null },
    downBps: 100e6,
    upBps: 20e6,
    sync: undefined,
    shares: { past: share, soFar: share * elapsed },
    downtimes: [],
  });
  return { id: "bng-1", kind: "olt", bootMs: past.startMs - DAY_MS, ports: [0.3, 0.55, 0.7].map(circuit) };
}
