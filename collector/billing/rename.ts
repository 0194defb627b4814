// Renames a device, a port or an ISP, and carries its history along. See docs/verify.md.

import { Failure, quote } from "../../common/failure.ts";
import { renameDevice, renamePort } from "../inventory/rename-ports.ts";
import { type Author, audit } from "../ledger/audit.ts";
import { refuseDuringImport } from "../ledger/imports.ts";
import { assignmentsOn } from "../ledger/inventory.ts";
import { readMark, writeMark } from "../ledger/marks.ts";
import { earliestReadingMs } from "../ledger/ports.ts";
import { noteBulkChange } from "../ledger/readings.ts";
import { queuedPorts } from "../ledger/remeter-queue.ts";
import { hasIspRecords, replaceIspId, replaceWaivedRecords } from "../ledger/renames.ts";
import { catchUp, meterQueuedPorts } from "../readings/catch-up.ts";
import { recordId } from "../rules/record.ts";
import type { Site } from "../site/site.ts";
import { automaticFromMark } from "./overview.ts";
import { changesBetween, figuresFrom, type LineChange } from "./remeter-effect.ts";

export const RENAME_KINDS = ["device", "port", "isp"] as const;

export interface RenameRequest {
  kind: (typeof RENAME_KINDS)[number];
  /** The device of the port. */
  device?: string;
  from: string;
  to: string;
  reason: string;
}

export interface RenameResult {
  dryRun: boolean;
  /** Empty, unless lines gain readings that were taken under the other name. */
  changes: LineChange[];
  /** What is left for staff to do. */
  notes: string[];
}

export async function rename(
  site: Site,
  request: RenameRequest,
  author: Author,
  dryRun = false,
): Promise<RenameResult> {
  const { ledger } = site;
  const { kind, from, to, reason } = request;
  if (from === to) throw new Failure({ cause: "the new name is the same as the old one", remedy: "Check the names" });
  if ((kind === "port") !== (request.device !== undefined)) {
    const remedy = kind === "port" ? "Name the port's device" : "Leave it out";
    throw new Failure({ place: "device", cause: "a device is given for a port, and only for a port", remedy });
  }
  await catchUp(site);
  const devices = kind === "isp" ? [] : request.device === undefined ? [from, to] : [request.device];
  const lines = [
    ...new Set(
      devices
        .flatMap((device) => assignmentsOn(ledger, device))
        .filter(({ port }) => kind === "device" || port === from || port === to)
        .map(({ line }) => line),
    ),
  ].sort();
  const figuresOf = figuresFrom(
    site,
    Math.min(author.nowMs, ...devices.flatMap((device) => earliestReadingMs(ledger, device) ?? [])),
    author.nowMs,
  );
  const before = lines.flatMap(figuresOf);
  const change = () => {
    refuseDuringImport(ledger);
    if (kind === "isp") renameIsp(site, from, to);
    else if (request.device === undefined) renameDevice(site, from, to, author.nowMs);
    else renamePort(site, request.device, from, to, author.nowMs);
    audit(ledger, author, {
      action: `${kind}.renamed`,
      subject: to,
      isp: kind === "isp" ? to : null,
      reason,
      before: { device: request.device, name: from },
      after: { device: request.device, name: to },
    });
    noteBulkChange(ledger);
  };

  const notes = notesOn(site, request);
  if (dryRun) {
    return ledger.tryOut(() => {
      change();
      const device = request.device ?? to;
      const waiting = kind === "isp" ? [] : queuedPorts(ledger, device);
      if (waiting.length > 0) meterQueuedPorts(site, device, waiting);
      return { dryRun, changes: changesBetween(before, lines.flatMap(figuresOf)), notes };
    });
  }
  ledger.write(change);
  if ((await catchUp(site)) > 0) ledger.write(() => noteBulkChange(ledger));
  return { dryRun, changes: changesBetween(before, lines.flatMap(figuresOf)), notes };
}

function renameIsp({ ledger }: Site, from: string, to: string): void {
  if (!hasIspRecords(ledger, from)) {
    throw new Failure(
      {
        cause: `the ledger has nothing of an ISP ${quote(from)}`,
        remedy: "Check the id. For a new ISP, only change it in the settings",
      },
      "missing",
    );
  }
  if (hasIspRecords(ledger, to)) {
    throw new Failure(
      {
        cause: `${quote(to)} has lines or bills of its own, and two ISPs cannot be joined`,
        remedy: "Choose another id",
      },
      "conflict",
    );
  }
  replaceIspId(ledger, from, to);
  const automaticFrom = readMark(ledger, automaticFromMark(from));
  if (automaticFrom !== undefined) writeMark(ledger, automaticFromMark(to), automaticFrom);
  replaceWaivedRecords(
    ledger,
    to,
    (period, record) => recordId(period, to) + record.slice(recordId(period, from).length),
  );
}

function notesOn({ settings, isps }: Site, { kind, from, to, device }: RenameRequest): string[] {
  if (kind === "isp") {
    const change = isps.has(to)
      ? "Reload"
      : `Its lines are billed to nobody until its id is ${quote(to)} under isps in the settings. Then reload`;
    return [
      `${change} the collector.`,
      `Records of closed periods keep ${quote(from)} in their ids, as they were exported.`,
    ];
  }
  const isUplink = settings.uplinks.some((uplink) =>
    kind === "device" ? uplink.device === from : uplink.device === device && uplink.port === from,
  );
  return [
    ...(kind === "device"
      ? [
          `Its id must be ${quote(to)} in its agent's settings too. If readings still arrive as ${quote(from)}, rename it again to join them.`,
        ]
      : []),
    ...(isUplink ? ["Change the name under uplinks in the settings too."] : []),
  ];
}
