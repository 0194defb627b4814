// How notices, deliveries and attempts are listed.
import type { Attempt, Delivery } from "../collector/ledger/deliveries.ts";
import type { ListedNotice } from "../collector/notices/listing.ts";
import { timeColumn } from "./entries.ts";
import type { Column } from "./output.ts";

const AUDIENCE: Column<{ isp: string | null }> = {
  name: "isp",
  heading: "to",
  value: (row) => row.isp,
  shown: (row) => row.isp ?? "NOC",
};

export function noticeColumns(zone: string): Column<ListedNotice>[] {
  return [
    { name: "id", value: (row) => row.id, heading: false },
    timeColumn("time", zone, (row) => row.raisedMs),
    AUDIENCE,
    { name: "kind", value: (row) => row.kind },
    { name: "line", value: (row) => row.line },
    { name: "direction", value: (row) => row.direction, heading: false },
    { name: "period", value: (row) => row.period, heading: false },
    { name: "threshold", value: (row) => row.threshold, heading: false },
    { name: "used_bytes", value: (row) => row.usedBytes, heading: false },
    { name: "limit_bytes", value: (row) => row.limitBytes, heading: false },
    { name: "reference", value: (row) => row.reference, heading: false },
    { name: "state", value: (row) => row.state },
    { name: "digest", value: (row) => row.digest, right: true },
    { ...timeColumn<ListedNotice>("delivered", zone, (row) => row.deliveredMs), heading: false },
    { name: "text", value: (row) => row.text },
  ];
}

export function deliveryColumns(zone: string): Column<Delivery>[] {
  return [
    { name: "id", value: (row) => row.id },
    { name: "digest", value: (row) => row.digest, right: true },
    timeColumn("time", zone, (row) => row.madeMs),
    AUDIENCE,
    { name: "channel", value: (row) => row.channel, heading: false },
    { name: "recipient", value: (row) => row.recipient },
    { name: "subject", value: (row) => row.subject, heading: false },
    { name: "notices", value: (row) => row.notices, right: true },
    { name: "state", value: (row) => row.state },
    { name: "tries", value: (row) => row.tries, right: true },
    timeColumn("next_try", zone, (row) => row.nextMs || null),
    { ...timeColumn<Delivery>("delivered", zone, (row) => row.deliveredMs), heading: false },
    { name: "last_reply", value: (row) => row.lastReply },
    timeColumn("dismissed", zone, (row) => row.dismissedMs),
  ];
}

export function attemptColumns(zone: string, delivery: Delivery): Column<Attempt>[] {
  return [
    timeColumn("started", zone, (row) => row.startedMs),
    { ...timeColumn<Attempt>("ended", zone, (row) => row.endedMs), heading: false },
    { name: "recipient", value: () => delivery.recipient },
    { name: "server", value: (row) => row.server },
    { name: "outcome", value: (row) => row.outcome ?? "unknown" },
    { name: "reply", value: (row) => row.reply },
  ];
}
