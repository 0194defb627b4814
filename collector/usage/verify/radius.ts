// The checks that a RADIUS source gets in place of those for polled ports. A subscriber with no session is sound.
import { isSilent, silenceConcern } from "../../../agent/protocol.ts";
import { quote } from "../../../common/failure.ts";
import { formatDuration } from "../../../common/units.ts";
import { doubtCounts } from "../../ledger/doubts.ts";
import type { RadiusSource } from "../../ledger/radius-sources.ts";
import { type Circuit, circuitsOf, isInSession } from "../../ledger/session-meters.ts";
import type { PortMeter } from "../../metering/port.ts";
import { COUNTER_RANGE } from "../../metering/step.ts";
import { portSessions } from "../../readings/radius/sessions.ts";
import { DIRECTIONS } from "../../rules/facts.ts";
import { counted } from "../../rules/wording.ts";
import { acceptCommand, command } from "./commands.ts";
import { type Finding, findingOn, findingOnPort, type Subject } from "./subject.ts";
import type { Symptom } from "./symptom.ts";
import { simplified } from "./unread.ts";

/** One lost Stop leaves a session silent too, so a NAS is named only when most of its open sessions are. */
const MIN_SILENT_SESSIONS = 3;
const MIN_SILENT_SHARE = 0.75;

export function* silenceFindings(subject: Subject, source: RadiusSource): Generator<Finding> {
  const { site, sold, nowMs, period } = subject;
  const { lastMs, intervalMs } = source;
  const lines = [...sold.values()].flat();
  const unheard = lines.filter(({ fromMs, toMs }) => isSilent(intervalMs, toMs - Math.max(fromMs, lastMs ?? 0)));
  if (unheard.length > 0) {
    const { cause, remedy } = silenceConcern(source.name, lastMs, nowMs);
    const detail = `${cause}, so ${counted(unheard.length, "line")} on it ${unheard.length === 1 ? "is" : "are"} not metered`;
    yield { ...findingOn(subject, { kind: "silent-source", detail, remedy }), lines: unheard };
  }
  if (lastMs === null) return;
  const circuits = circuitsOf(site.ledger, source.deviceId);
  yield* silentNases(
    subject,
    source,
    circuits.filter(({ openMs }) => openMs !== null && openMs >= period.startMs),
  );

  const unsold = new Map(circuits.flatMap(({ name }) => (sold.has(name) ? [] : [[simplified(name), name] as const])));
  const seen = new Set(circuits.map(({ name }) => name));
  for (const line of lines) {
    const likely = seen.has(line.port) ? undefined : unsold.get(simplified(line.port));
    if (likely === undefined) continue;
    const detail = `Port ${quote(line.port)} of line ${quote(line.line)} has never had a session. It is probably ${quote(likely)}`;
    const flags = ["--device", source.name, "--reason", "The circuit's id was mistyped"];
    const remedy = `Run ${command("rename port", [line.port, likely], flags)}`;
    yield findingOnPort(subject, line.port, { kind: "unread-port", detail, remedy }, [line]);
  }
}

function* silentNases(subject: Subject, source: RadiusSource, open: Circuit[]): Generator<Finding> {
  const untilMs = Math.min(source.lastMs ?? 0, subject.period.endMs);
  const byNas = new Map<string | null, Circuit[]>();
  for (const circuit of open) if (!byNas.get(circuit.openNas)?.push(circuit)) byNas.set(circuit.openNas, [circuit]);
  for (const [nas, circuits] of byNas) {
    const silent = circuits.filter((circuit) => !isInSession(circuit, source, untilMs));
    const ports = silent.map(({ name }) => name).filter((name) => subject.sold.has(name));
    if (ports.length === 0 || silent.length < Math.max(MIN_SILENT_SESSIONS, MIN_SILENT_SHARE * circuits.length))
      continue;
    const detail = `${counted(silent.length, "open session")} of NAS ${quote(nas ?? "")} have missed three updates, which ${quote(source.name)} expects every ${formatDuration(source.intervalMs)}`;
    const remedy = `Have the NAS send interim updates, or set the source's every to its interval. If it is retired, run ${acceptCommand(subject, "silent-sessions")}`;
    yield findingOn(subject, { kind: "silent-sessions", detail, remedy }, ports);
  }
}

/** A fall or a refused rise that the session recovered from has lost nothing, and is no symptom. */
export function* sessionSymptoms(
  subject: Subject,
  source: RadiusSource,
  port: PortMeter,
): Generator<Omit<Symptom, "port">> {
  const { site, period } = subject;
  const doubts = doubtCounts(site.ledger, port.id, period.startMs, period.endMs);
  if (!["fell", "taken-back", "refused"].some((kind) => doubts.has(kind))) return;
  const counters = portSessions(site, source, port, period.startMs, period.endMs).flatMap(({ session, end }) =>
    DIRECTIONS.flatMap((direction) => {
      const counter = session[direction];
      return counter
        ? [{ ...counter, end, name: `the ${direction}stream counter of session ${quote(session.id)}` }]
        : [];
    }),
  );
  const wrapped = counters.find(({ mayWrap, good }) => mayWrap && good.value < COUNTER_RANGE[32]);
  const fallen = counters.find(({ fallen }) => fallen);
  const refused = counters.find(({ skipped, held, end }) => skipped || (held && end !== "open"));
  if (wrapped) {
    yield {
      kind: "wraps-at-32",
      evidence: `${wrapped.name} stays under 2^32 and falls from near it, so the BNG probably sends no gigawords`,
      cure: { stated: { wraps_at: "32" }, fromMs: period.startMs },
      remedy: (remeter) => `Have the BNG send gigawords, and run ${remeter}`,
    };
  } else if (fallen) {
    yield {
      kind: "session-fell",
      evidence: `${fallen.name} fell and has stayed below its highest value, so its bytes since then are not counted`,
      remedy: () =>
        `End the session, and check the BNG's gigawords. Then run ${acceptCommand(subject, "session-fell")}`,
    };
  }
  if (refused) {
    yield {
      kind: "too-fast",
      evidence: `${refused.name} rose by more than the line could carry beside its other sessions, and that was not counted`,
      remedy: () =>
        `Correct the line's speed, or state the true one with \`linemeter remeter --max-speed\`. If the BNG reports each subscriber twice, turn one mode off and run ${acceptCommand(subject, "too-fast")}`,
    };
  }
}
