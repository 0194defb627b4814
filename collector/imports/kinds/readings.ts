import { PORT_STATUSES, type PortStatus } from "../../../agent/protocol.ts";
import { quote, refuse } from "../../../common/failure.ts";
import { MAX_SPEED_BPS } from "../../../common/units.ts";
import { findDevice, metersOf, type PortName } from "../../ledger/ports.ts";
import { findSource } from "../../ledger/radius-sources.ts";
import { openStage, type Stage } from "../../ledger/stage.ts";
import type { PortMeter } from "../../metering/port.ts";
import { ALL_ONES } from "../../metering/step.ts";
import { MAX_AHEAD_MS } from "../../readings/clock-jumps.ts";
import { notPolled } from "../../readings/device-meters.ts";
import { type Evidence, ingestHistory, MAX_PORTS_ON_A_DEVICE } from "../../readings/ingest.ts";
import { lateReadings } from "../../readings/late-readings.ts";
import { counted } from "../../rules/wording.ts";
import { readMaxSpeeds } from "../../site/sections/imports.ts";
import type { Site } from "../../site/site.ts";
import type { Faults } from "../faults.ts";
import type { Row } from "../row.ts";
import { time } from "../values/dates.ts";
import { count, whole } from "../values/figures.ts";
import { choice, name, port } from "../values/names.ts";
import type { Parser } from "../values/value.ts";
import { KEY_BREAK, type Kind, noEffect, type Review } from "./kind.ts";

const OCTETS = { 32: whole(ALL_ONES[32]), 64: whole(ALL_ONES[64]) };
const packets: Parser<number> = (text, context) => Number(OCTETS[64](text, context) % 2n ** 32n);
const ticks = count(2 ** 32 - 1);
/** Any speed that a device reports is accepted here. Metering decides whether to believe it. */
const claimedSpeed = count(Number.MAX_SAFE_INTEGER, true);
const knownSpeed = count(MAX_SPEED_BPS, true);
const width = choice(["32", "64"], { "32bit": "32", "64bit": "64", counter32: "32", counter64: "64" });

/** The first seven statuses are those of ifOperStatus, in its order: 1, or `up(1)` as snmpwalk prints it. */
const status = choice(
  PORT_STATUSES,
  Object.fromEntries(
    PORT_STATUSES.slice(0, 7).flatMap((word, at) => [
      [`${at + 1}`, word],
      [`${word.toLowerCase()}${at + 1}`, word],
    ]),
  ),
);

const pastTime: Parser<number> = (text, context) => {
  const timeMs = time(text, context);
  if (timeMs > context.file.nowMs + MAX_AHEAD_MS) {
    refuse(text, "is in the future", "Check the time and its offset");
  }
  return timeMs > 0 ? timeMs : refuse(text, "is the time of a clock that was never set", "Remove the row");
};
pastTime.units = time.units;

type Figure = number | null;
type Packed = [string | null, string | null, 32 | 64, Figure, Figure, PortStatus | null, string | null, ...Figure[]];

function stageRow(row: Row, at: number, stage: Stage, maxSpeeds: Map<string, number | undefined>): void {
  const place = { timeMs: row.need("time", pastTime), device: row.need("device", name), port: row.need("port", port) };
  const bits = row.may("bits", width) === "32" ? 32 : 64;
  const octets = (column: string) => {
    const value = row.may(column, OCTETS[bits]);
    return value === ALL_ONES[bits] ? null : value?.toString();
  };
  const packed = [
    octets("down_octets"),
    octets("up_octets"),
    bits,
    row.may("uptime_ticks", ticks),
    row.may("discontinuity_ticks", ticks),
    row.may("status", status),
    row.may("serial", name),
    row.may("speed_bps", claimedSpeed),
    row.may("down_sync_bps", claimedSpeed),
    row.may("up_sync_bps", claimedSpeed),
    row.may("ordered_bps", knownSpeed),
    row.may("max_speed_bps", knownSpeed) ?? maxSpeeds.get(place.device ?? ""),
    row.may("down_packets", packets),
    row.may("up_packets", packets),
  ];
  const known = row.complete(place);
  if (known) stage.add(known.device + KEY_BREAK + known.port, known.timeMs, at, JSON.stringify(packed));
}

function unpack(port: string, timeMs: number, body: string): Evidence {
  const [down, up, bits, uptimeTicks, discontinuityTicks, status, serial, ...figures]: Packed = JSON.parse(body);
  const [speedBps = null, downSyncBps = null, upSyncBps = null, orderedBps = null, maxSpeedBps = null] = figures;
  const [downPackets, upPackets] = figures.slice(5);
  return {
    port,
    timeMs,
    downOctets: down === null ? null : BigInt(down),
    upOctets: up === null ? null : BigInt(up),
    bits,
    uptimeTicks,
    discontinuityTicks,
    status,
    speedBps,
    downSyncBps,
    upSyncBps,
    downPackets: downPackets ?? undefined,
    upPackets: upPackets ?? undefined,
    serial: serial ?? undefined,
    orderedBps,
    maxSpeedBps,
  };
}

export const readings: Kind = {
  columns: {
    kind: "readings",
    required: ["time", "device", "port", "down_octets", "up_octets"],
    optional: [
      ...["bits", "uptime_ticks", "discontinuity_ticks", "status"],
      ...["speed_bps", "down_sync_bps", "up_sync_bps", "ordered_bps", "max_speed_bps"],
      ...["down_packets", "up_packets", "serial"],
    ],
    aliases: { timestamp: "time", datetime: "time", downbytes: "down_octets", upbytes: "up_octets" },
  },
  begin(site) {
    const maxSpeeds = readMaxSpeeds(site.settings.file);
    const stage = openStage();
    return {
      take: (row, at) => stageRow(row, at, stage, maxSpeeds),
      review: (faults) => review(site, stage, faults),
      toStore: () => stage,
      close: stage.close,
    };
  },
  reviewedAgainst: ["device", "port"],
  rowsInAPart: 2048,
  store(site, rows, { nowMs }) {
    const byDevice = new Map<string, Evidence[]>();
    for (const { key, rank: timeMs, body } of rows) {
      const { device, port } = portOf(key);
      const reading = unpack(port, timeMs, body);
      if (!byDevice.get(device)?.push(reading)) byDevice.set(device, [reading]);
    }
    for (const [device, history] of byDevice) ingestHistory(site, device, history, nowMs);
  },
  concerns: (_, { key }) => ({ lines: [], ports: [portOf(key)] }),
};

function portOf(key: string): PortName {
  const [device = "", port = ""] = key.split(KEY_BREAK);
  return { device, port };
}

/** Predicts which readings will be stored, without the write lock. */
function* review({ ledger }: Site, stage: Stage, faults: Faults): Review {
  const effect = noEffect();
  let device = { name: "", newPorts: 0, meters: new Map<string, PortMeter>(), judgeLate: lateReadings(ledger, 0) };
  let previous = { key: "", rank: 0, at: 0, body: "" };
  let [meter, port, countedMs]: [PortMeter | undefined, string, number] = [undefined, "", 0];
  let [done, conflicts, pruned] = [0, 0, 0];
  for (const staged of stage.sorted()) {
    const { key, rank: timeMs, body } = staged;
    if (key !== previous.key) {
      const { device: name, port: itsPort } = portOf(key);
      if (name !== device.name) {
        if (findSource(ledger, name)) faults.add(staged.at, notPolled(name));
        device = {
          name,
          newPorts: 0,
          meters: metersOf(ledger, name),
          judgeLate: lateReadings(ledger, findDevice(ledger, name) ?? 0),
        };
      }
      [meter, port, countedMs] = [device.meters.get(itsPort), itsPort, 0];
      if (!meter && device.meters.size + ++device.newPorts === MAX_PORTS_ON_A_DEVICE + 1) {
        const cause = `${quote(name)} would have more ports than one device may`;
        faults.add(staged.at, { cause, remedy: "Check the column of ports" });
      }
    }
    const sameMoment = key === previous.key && timeMs === previous.rank;
    const isCounted = !body.startsWith("[null,null,");
    if (sameMoment && body === previous.body) effect.repeated++;
    else if (sameMoment && (!isCounted || countedMs === timeMs)) {
      effect.skipped++;
      const note = `Lines ${previous.at} and ${staged.at} read one port at one time, and differ. The first counts.`;
      if (conflicts++ < 5) effect.notes.push(note);
    } else {
      const isLate = timeMs <= (meter?.seen?.timeMs ?? 0);
      const verdict = meter && isLate ? device.judgeLate(meter, unpack(port, timeMs, body)) : "new";
      effect[verdict === "new" ? "added" : "skipped"]++;
      if (verdict === "pruned") pruned++;
      if (isCounted) countedMs = timeMs;
    }
    previous = staged;
    yield ++done;
  }
  if (pruned > 0) {
    effect.notes.push(
      `${counted(pruned, "reading")} cannot be metered, because retention has deleted later readings of their ports. Those days stay as they are.`,
    );
  }
  return effect;
}
