// Decides which line-down events make an incident. Subscribers switch modems off all day, so a few at once is not enough.

/** A dying gasp says that the subscriber's power failed; any other event may be the network's fault. */
export type IncidentKind = "network" | "power";

export interface DownEvent {
  port: string;
  downMs: number;
}

const SHARE_OF_A_CARD = 0.25;
const SHARE_OF_A_DEVICE = 0.05;

/** A port's name without its last number: `adsl 0/1/12` is on `adsl 0/1`, and an ONT is on its PON. */
export function cardOf(port: string): string {
  return port.replace(/\d+$/, "").replace(/[\s/.:_-]$/, "");
}

function countByCard(ports: string[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const card of ports.map(cardOf)) counts.set(card, (counts.get(card) ?? 0) + 1);
  return counts;
}

/** `events` are one device's, in order of time; `soldPorts` are all of its lines' ports. */
export function groupDownEvents(
  events: DownEvent[],
  soldPorts: string[],
  rule: { least_lines: number; within: number },
): DownEvent[][] {
  const sold = countByCard(soldPorts);
  const isIncident = (together: DownEvent[]) => {
    const ports = [...new Set(together.map((event) => event.port))];
    const enough = (count: number, of: number, share: number) => count >= Math.max(rule.least_lines, of * share);
    // A device with one card is judged as a card.
    if (sold.size > 1 && enough(ports.length, soldPorts.length, SHARE_OF_A_DEVICE)) return true;
    return [...countByCard(ports)].some(([card, count]) => enough(count, sold.get(card) ?? 0, SHARE_OF_A_CARD));
  };
  const groups: DownEvent[][] = [];
  for (let [start, end] = [0, 0]; start < events.length; ) {
    const [lastMs, endBefore] = [(events[start]?.downMs ?? 0) + rule.within, end];
    while ((events[end]?.downMs ?? Number.POSITIVE_INFINITY) <= lastMs) end++;
    // A window that has only lost events since the last try cannot do better.
    if (end > endBefore && isIncident(events.slice(start, end))) {
      groups.push(events.slice(start, end));
      start = end;
    } else start++;
  }
  return groups;
}

/** An incident ends once nine in ten of its lines are back: some subscribers always stay off. */
export function incidentEnd(upTimesMs: (number | null)[]): number | null {
  const back = upTimesMs.filter((timeMs) => timeMs !== null).sort((a, b) => a - b);
  return back[upTimesMs.length - Math.floor(upTimesMs.length / 10) - 1] ?? null;
}
