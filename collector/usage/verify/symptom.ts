// A symptom is a fault seen on one port. Ports with the same symptom become one finding, with one command to cure them.
import { quote } from "../../../common/failure.ts";
import { portsMatching } from "../../ledger/ports.ts";
import { dayAt } from "../../rules/calendar.ts";
import type { FindingKind } from "../../rules/findings.ts";
import { counted } from "../../rules/wording.ts";
import { type Cure, remeterFor } from "./commands.ts";
import { type Finding, findingOn, findingOnPort, type Subject } from "./subject.ts";

export interface Symptom {
  port: string;
  kind: FindingKind;
  /** Completes "On port X, ". */
  evidence: string;
  /** `command` is the `remeter` command for `cure`, or empty if there is no cure. */
  remedy(command: string): string;
  cure?: Cure;
}

/** `active` are the sold ports that carried traffic. A cure is never stretched over one of them that lacks the fault. */
export function* findingsFrom(subject: Subject, symptoms: Symptom[], active: Set<string>): Generator<Finding> {
  const groups = new Map<string, Symptom[]>();
  for (const symptom of symptoms) {
    const { stated, fromMs = 0, untilMs = 0 } = symptom.cure ?? {};
    // Stated for a day on which a counter accumulated, clearing on read would bill far too much.
    const days = stated?.clears_on_read ? [fromMs, untilMs].map((timeMs) => dayAt(timeMs, subject.site.zone)) : [];
    const key = JSON.stringify([symptom.kind, stated, days]);
    if (!groups.get(key)?.push(symptom)) groups.set(key, [symptom]);
  }
  for (const group of groups.values()) {
    const merged = group.length > 1 && mergedFinding(subject, group, active);
    if (merged) yield merged;
    else for (const symptom of group) yield portFinding(subject, symptom);
  }
}

function portFinding(subject: Subject, { port, kind, evidence, remedy, cure }: Symptom): Finding {
  const remeter = cure && remeterFor(subject, port, kind, cure);
  return findingOnPort(subject, port, {
    kind,
    detail: `On port ${quote(port)}, ${evidence}`,
    remedy: remedy(remeter?.command ?? ""),
    remeter: remeter?.fields,
  });
}

function mergedFinding(subject: Subject, group: Symptom[], active: Set<string>): Finding | undefined {
  const [first] = group;
  const ports = new Set(group.map(({ port }) => port));
  const glob = globFor(subject, ports, active);
  if (!first || glob === undefined) return undefined;
  const cures = group.flatMap(({ cure }) => cure ?? []);
  const untils = cures.map(({ untilMs }) => untilMs ?? Number.POSITIVE_INFINITY);
  const untilMs = untils.reduce((a, b) => Math.max(a, b), 0);
  const cure = first.cure && {
    stated: first.cure.stated,
    fromMs: cures.reduce((earliest, { fromMs }) => Math.min(earliest, fromMs), first.cure.fromMs),
    untilMs: Number.isFinite(untilMs) ? untilMs : undefined,
  };
  const detail = `${counted(ports.size, "port")} of ${quote(subject.device)} show this. On port ${quote(first.port)}, ${first.evidence}`;
  const remeter = cure && remeterFor(subject, glob, first.kind, cure);
  return findingOn(
    subject,
    { kind: first.kind, detail, remedy: first.remedy(remeter?.command ?? ""), remeter: remeter?.fields },
    [...ports],
  );
}

/** The widest glob that matches all of `ports` and no other active port. */
export function globFor({ site, deviceId }: Subject, ports: Set<string>, active: Set<string>): string | undefined {
  const prefix = [...ports].reduce((shared, name) => {
    let length = 0;
    while (length < shared.length && shared[length] === name[length]) length++;
    return shared.slice(0, length);
  });
  return ["*", `${prefix.replace(/[*?[]/g, "[$&]")}*`].find((glob) =>
    portsMatching(site.ledger, deviceId ?? 0, glob).every((name) => ports.has(name) || !active.has(name)),
  );
}
