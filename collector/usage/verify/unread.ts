// Finds sold lines that get no usable readings, and the names under which they are probably being read.
import { quote } from "../../../common/failure.ts";
import { devicesWithUnsoldPorts, portRecord } from "../../ledger/ports.ts";
import type { PortMeter } from "../../metering/port.ts";
import { isNotUp, isOverdue } from "../../metering/state.ts";
import { formatLocalTime } from "../../rules/calendar.ts";
import { counted } from "../../rules/wording.ts";
import { command } from "./commands.ts";
import { type Finding, findingOn, findingOnPort, type SoldLine, type Subject } from "./subject.ts";

/** A port has vanished once its device has been read this many times without it. */
const POLLS_WITHOUT_A_PORT = 3.5;
const PORTS_COMPARED = 20;

export const simplified = (name: string) => name.toLowerCase().replace(/[\s_-]+/g, "");

export function* unreadFindings(subject: Subject): Generator<Finding> {
  const { meters, sold, site } = subject;
  const local = (timeMs: number) => formatLocalTime(timeMs, site.zone);
  const latest = [...meters.values()].reduce<PortMeter["seen"]>(
    (best, { seen }) => ((seen?.timeMs ?? 0) > (best?.timeMs ?? 0) ? seen : best),
    null,
  );
  const pace = latest ?? { intervalMs: site.settings.poll.every };
  const lines = [...sold.values()].flat();
  const unread = lines.filter(({ fromMs, toMs }) => isOverdue(pace, Math.max(fromMs, latest?.timeMs ?? 0), toMs));
  if (unread.length > 0) yield unreadDevice(subject, unread, latest?.timeMs);
  if (!latest) return;

  const successorOf = successors(subject);
  for (const line of lines) {
    const meter = meters.get(line.port);
    const untilMs = Math.min(line.toMs, latest.timeMs);
    const isMissed = (sinceMs: number) =>
      untilMs - Math.max(sinceMs, line.fromMs) > POLLS_WITHOUT_A_PORT * (meter?.seen ?? pace).intervalMs;
    const about = `Port ${quote(line.port)} of line ${quote(line.line)}`;
    if (!meter?.seen || isMissed(meter.seen.timeMs)) {
      if (!isMissed(0)) continue;
      const successor = successorOf(line.port, meter);
      const absence = meter?.seen ? `was last shown at ${local(meter.seen.timeMs)}` : "has never been shown";
      const likely = successor ? `. It is probably ${quote(successor)} now` : "";
      const remedy = successor
        ? `Run ${command("rename port", [line.port, successor], ["--device", subject.device, "--reason", "The port was renamed"])}`
        : "Try `linemeter match`. Or find the port with `linemeter unmatched` and use `linemeter rename port`, or end the line if it is gone";
      const kind = meter?.seen ? "vanished-port" : "unread-port";
      yield findingOnPort(
        subject,
        line.port,
        { kind, detail: `${about} ${absence}, though its device answers${likely}`, remedy },
        [line],
      );
    } else if (!isNotUp(meter.seen.status) && isMissed(meter.countedMs)) {
      const since = meter.countedMs > 0 ? ` since ${local(meter.countedMs)}` : "";
      const detail = `${about} answers, but has given no octet counters${since}`;
      const remedy = "Run `linemeter discover` on the device to see why, and choose a profile that has its counters";
      yield findingOnPort(subject, line.port, { kind: "no-counters", detail, remedy }, [line]);
    }
  }
}

function unreadDevice(subject: Subject, lines: SoldLine[], latestMs: number | undefined): Finding {
  const { site, device } = subject;
  const ports = [...new Set(lines.map(({ port }) => port))].slice(0, PORTS_COMPARED);
  const others = devicesWithUnsoldPorts(site.ledger, ports).filter((other) => other.device !== device);
  const likely =
    others.find((other) => simplified(other.device) === simplified(device)) ??
    others.find((other) => other.ports === ports.length && other.firstSeenMs >= (latestMs ?? 0));
  const silence =
    latestMs === undefined ? "has never been read" : `was last read at ${formatLocalTime(latestMs, site.zone)}`;
  const detail = `Device ${quote(device)} ${silence}, so ${counted(lines.length, "line")} on it ${lines.length === 1 ? "is" : "are"} not metered`;
  const wording = likely
    ? {
        detail: `${detail}. Its ports are being read on ${quote(likely.device)}, where no line has them`,
        remedy: `If that is the same device, run ${command("rename device", [device, likely.device], ["--reason", "The device was renamed"])}`,
      }
    : {
        detail,
        remedy: "Add it under devices in an agent's settings and run `linemeter check` there, or move or end its lines",
      };
  return { ...findingOn(subject, { kind: "unread-device", ...wording }), lines };
}

/** Returns a function that guesses which unsold port a missing port has become. */
function successors({
  site,
  meters,
  sold,
  readingsOf,
}: Subject): (name: string, meter: PortMeter | undefined) => string | undefined {
  let unsold: { name: string; simple: string; firstSeenMs: number; firstTotal: () => bigint | undefined }[] | undefined;
  const candidate = ({ id, name }: PortMeter) => {
    const { firstSeenMs } = portRecord(site.ledger, id);
    let first: ReturnType<typeof readingsOf> | undefined;
    const firstTotal = () => {
      first ??= readingsOf(id, firstSeenMs, firstSeenMs + 1);
      return first[0] && (first[0].downOctets ?? 0n) + (first[0].upOctets ?? 0n);
    };
    return { name, simple: simplified(name), firstSeenMs, firstTotal };
  };

  return (name, meter) => {
    unsold ??= [...meters.values()].filter((each) => !sold.has(each.name)).map(candidate);
    const simple = simplified(name);
    const alike = unsold.find((each) => each.simple === simple);
    if (alike || !meter?.seen) return alike?.name;
    const { timeMs, intervalMs } = meter.seen;
    const newcomers = unsold.filter(({ firstSeenMs }) => firstSeenMs > timeMs);
    // A port that was only renamed carries on counting, so its first count is the nearest above the old port's last.
    const lastTotal = (meter.down?.good.value ?? 0n) + (meter.up?.good.value ?? 0n);
    let best: { name: string; rise: bigint } | undefined;
    for (const each of newcomers) {
      if (each.firstSeenMs > timeMs + POLLS_WITHOUT_A_PORT * intervalMs) continue;
      const rise = (each.firstTotal() ?? -1n) - lastTotal;
      if (rise >= 0n && (!best || rise < best.rise)) best = { name: each.name, rise };
    }
    const related = newcomers.filter((each) => each.simple.includes(simple) || simple.includes(each.simple));
    return best?.name ?? (related.length === 1 ? related[0]?.name : undefined);
  };
}
