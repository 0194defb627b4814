// A simulated DSLAM, OLT or switch. A callback supplies the state of each port.
import type { HealthFigures, PortStatus } from "../../../agent/protocol.ts";
import { arcsOf, objectId, readInteger, signed, TAG, text, unsigned } from "./ber.ts";
import { column, compareArcs, type MibColumn, scalar } from "./mib.ts";
import { type Server, type ServerOptions, serveMib } from "./server.ts";

export type DeviceKind = "dslam" | "olt" | "switch";

export interface PortState {
  downOctets: bigint;
  upOctets: bigint;
  /** Defaults to "up". */
  status?: PortStatus;
  speedBps?: number;
  /** Only a DSLAM reports sync rates. */
  downSyncBps?: number;
  upSyncBps?: number;
  discontinuityTicks?: number;
  lastChangeTicks?: number;
  /** A DSLAM reports the DSL figures, and an OLT the receive power, if the first port has any. */
  health?: HealthFigures;
}

interface DeviceModel {
  kind: DeviceKind;
  ports: number;
  /** Returns the current state of a port, numbered from 0. Called once for each value served. */
  read(port: number): PortState;
  /** By default the device has been up for 100 days. */
  uptimeTicks?(): number;
  /** Called when ifAdminStatus is set. */
  setEnabled?(port: number, enabled: boolean): void;
}

const PORTS_PER_CARD = 48;
const ONTS_PER_PON = 64;
const PONS_PER_CARD = 16;
const OPER_STATUSES: PortStatus[] = ["up", "down", "testing", "unknown", "dormant", "notPresent", "lowerLayerDown"];

/** The name that the agent will give a port: `dsl 1/1`, `gpon 0/1/0 ont 0` or `ge 1/1` for the first. */
export function portName(kind: DeviceKind, port: number): string {
  if (kind !== "olt") {
    return `${kind === "dslam" ? "dsl" : "ge"} ${Math.floor(port / PORTS_PER_CARD) + 1}/${(port % PORTS_PER_CARD) + 1}`;
  }
  const { slot, pon, ont } = ontPlace(port);
  return `gpon 0/${slot}/${pon} ont ${ont}`;
}

export function startDevice(options: DeviceModel & ServerOptions): Promise<Server> {
  const mib = mibOf(options);
  return serveMib(() => mib, options);
}

export function mibOf(model: DeviceModel): MibColumn[] {
  const bootMs = Date.now() - 100 * 86_400_000;
  const { kind, uptimeTicks = () => Math.floor((Date.now() - bootMs) / 10) } = model;
  return [
    scalar("1.3.6.1.2.1.1.1", () => text(`Simulated ${kind === "switch" ? kind : kind.toUpperCase()}`)),
    // 32473 is the enterprise number kept for examples (RFC 5612).
    scalar("1.3.6.1.2.1.1.2", () => objectId(arcsOf("1.3.6.1.4.1.32473.1"))),
    scalar("1.3.6.1.2.1.1.3", () => unsigned(TAG.ticks, uptimeTicks() % 2 ** 32)),
    ...(kind === "olt" ? ontColumns(model) : interfaceColumns(model)),
  ].sort((a, b) => compareArcs(a.arcs, b.arcs));
}

const integer = (value: number) => unsigned(TAG.integer, value);
const gauge = (value: number) => unsigned(TAG.gauge, Math.min(Math.round(value), 2 ** 32 - 1));
const counter32 = (octets: bigint) => unsigned(TAG.counter32, BigInt.asUintN(32, octets));
const counter64 = (octets: bigint) => unsigned(TAG.counter64, BigInt.asUintN(64, octets));

/** A column of line health, in units of 1/`scale`. Only an INTEGER can be negative. */
function figure(read: DeviceModel["read"], name: keyof HealthFigures, scale: number, tag?: number): MibColumn["value"] {
  return (port) => {
    const value = read(port).health?.[name];
    if (value === undefined) return undefined;
    return tag ? unsigned(tag, Math.round(value * scale)) : signed(Math.round(value * scale));
  };
}

function interfaceColumns({ kind, ports, read, setEnabled }: DeviceModel): MibColumn[] {
  const indexes = Array.from({ length: ports }, (_, port) => [1001 + port]);
  const under = (oid: string, value: MibColumn["value"], set?: MibColumn["set"]) =>
    column(`1.3.6.1.2.1.${oid}`, indexes, value, set);
  const speed = (port: number) => read(port).speedBps ?? (kind === "dslam" ? (read(port).downSyncBps ?? 24e6) : 1e9);
  const standard = [
    under("2.2.1.2", (port) => text(portName(kind, port))),
    under("2.2.1.3", () => integer(kind === "dslam" ? 94 : 6)),
    under("2.2.1.5", (port) => gauge(speed(port))),
    under(
      "2.2.1.7",
      (port) => integer(read(port).status === "disabled" ? 2 : 1),
      (port, value) => {
        const wanted = value.tag === TAG.integer && value.body.length === 1 ? readInteger(value) : 0;
        if (!setEnabled || (wanted !== 1 && wanted !== 2)) return false;
        setEnabled(port, wanted === 1);
        return true;
      },
    ),
    under("2.2.1.8", (port) => integer(OPER_STATUSES.indexOf(read(port).status ?? "up") + 1 || 2)),
    under("2.2.1.9", (port) => unsigned(TAG.ticks, read(port).lastChangeTicks ?? 0)),
    under("2.2.1.10", (port) => counter32(read(port).upOctets)),
    under("2.2.1.16", (port) => counter32(read(port).downOctets)),
    under("31.1.1.1.1", (port) => text(portName(kind, port))),
    under("31.1.1.1.6", (port) => counter64(read(port).upOctets)),
    under("31.1.1.1.10", (port) => counter64(read(port).downOctets)),
    under("31.1.1.1.15", (port) => gauge(speed(port) / 1e6)),
    under("31.1.1.1.19", (port) => unsigned(TAG.ticks, read(port).discontinuityTicks ?? 0)),
  ];
  if (kind !== "dslam") return standard;
  const health = [
    under("10.94.1.1.2.1.4", figure(read, "upMarginDb", 10)),
    under("10.94.1.1.2.1.5", figure(read, "upAttenuationDb", 10, TAG.gauge)),
    under("10.94.1.1.2.1.8", figure(read, "downAttainableBps", 1, TAG.gauge)),
    under("10.94.1.1.3.1.4", figure(read, "downMarginDb", 10)),
    under("10.94.1.1.3.1.5", figure(read, "downAttenuationDb", 10, TAG.gauge)),
    under("10.94.1.1.3.1.8", figure(read, "upAttainableBps", 1, TAG.gauge)),
    under("10.94.1.1.6.1.6", figure(read, "retrains", 1, TAG.counter32)),
  ];
  return [
    ...standard,
    ...(read(0).health ? health : []),
    under("10.94.1.1.4.1.2", (port) => gauge(read(port).downSyncBps ?? 24e6)),
    under("10.94.1.1.5.1.2", (port) => gauge(read(port).upSyncBps ?? 1e6)),
  ];
}

function ontPlace(port: number): { slot: number; pon: number; ont: number } {
  const pons = Math.floor(port / ONTS_PER_PON);
  return { slot: Math.floor(pons / PONS_PER_CARD) + 1, pon: pons % PONS_PER_CARD, ont: port % ONTS_PER_PON };
}

/** The ONT tables, with the OIDs and indexes of a Huawei GPON OLT. */
function ontColumns({ ports, read }: DeviceModel): MibColumn[] {
  const indexes = Array.from({ length: ports }, (_, port) => {
    const { slot, pon, ont } = ontPlace(port);
    return [0xfa00_0000 + slot * 8192 + pon * 256, ont];
  });
  const under = (oid: string, value: MibColumn["value"]) => column(`1.3.6.1.4.1.2011.6.128.1.1.${oid}`, indexes, value);
  return [
    under("2.46.1.15", (port) => integer((read(port).status ?? "up") === "up" ? 1 : 2)),
    under("2.46.1.24", (port) => integer(read(port).status === "dyingGasp" ? 13 : 1)),
    ...(read(0).health ? [under("2.51.1.4", figure(read, "receivePowerDbm", 100))] : []),
    under("4.23.1.3", (port) => counter64(read(port).upOctets)),
    under("4.23.1.4", (port) => counter64(read(port).downOctets)),
  ];
}
