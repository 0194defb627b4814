// Lines that run over several ports at once.
import { type Problem, quote } from "../../common/failure.ts";
import { addDays } from "../rules/calendar.ts";
import { hasPort, type LineSpan, MAX_PORTS_OF_A_LINE, portsOf } from "../rules/facts.ts";
import { coversDay } from "../rules/service.ts";

export function bondProblems(line: string, span: LineSpan): Problem[] {
  const { bonded, start } = span;
  if (!bonded) return [];
  const problem = (cause: string, remedy: string) => [{ cause: `line ${quote(line)} ${cause} from ${start}`, remedy }];
  if (!hasPort(span)) return problem("has a bonded port but no first port", "Give its device and port");
  if (bonded.length >= MAX_PORTS_OF_A_LINE)
    return problem(`has over ${MAX_PORTS_OF_A_LINE} ports`, "Check its bonded ports");
  const twice = portsOf(span).find((each, at, all) =>
    all.slice(0, at).some(({ device, port }) => device === each.device && port === each.port),
  );
  return twice ? problem(`has port ${quote(twice.port)} of ${quote(twice.device)} twice`, "Give each port once") : [];
}

/** Adds a port to a line's spans on those of its days when the line is in service. A span is split where the port joins or leaves. */
export function withBondedPort(
  spans: LineSpan[],
  added: Pick<LineSpan, "device" | "port" | "start" | "end">,
): LineSpan[] {
  const { device, port } = added;
  const edges = added.end === null ? [added.start] : [added.start, addDays(added.end, 1)];
  return spans.flatMap((span) => {
    const starts = [span.start, ...edges.filter((day) => day > span.start && coversDay(span, day))];
    return starts.map((start, at) => {
      const next = starts[at + 1];
      const part = { ...span, start, end: next ? addDays(next, -1) : span.end, moved: span.moved && at === 0 };
      return coversDay(added, start) ? { ...part, bonded: [...(span.bonded ?? []), { device, port }] } : part;
    });
  });
}

/** A further port as staff give it. With no device, it is on that of the line's first port. */
export interface BondedPort {
  device?: string;
  port: string;
}

/** The span with these further ports, in place of any that it had. */
export function withPortsBonded({ bonded: _, ...span }: LineSpan, ports: BondedPort[]): LineSpan {
  if (ports.length === 0) return span;
  return { ...span, bonded: ports.map(({ device = span.device, port }) => ({ device, port })) };
}
