// A device's meters, loaded for one transaction. Nothing is kept between transactions, so processes can share a ledger.
import { Failure, type Problem, quote } from "../../common/failure.ts";
import { factsOfDevice, factsOfPort, inForce, type StatedFacts } from "../ledger/counter-facts.ts";
import { claimDevice, metersOf, saveMeters } from "../ledger/ports.ts";
import { isSource } from "../ledger/radius-sources.ts";
import type { PortMeter } from "../metering/port.ts";
import type { Site } from "../site/site.ts";
import { orderedSpeedAt } from "./ordered-speeds.ts";

const NONE: StatedFacts[] = [];

export function notPolled(source: string): Problem {
  const cause = `${quote(source)} is a RADIUS source, so it cannot have SNMP readings`;
  return { cause, remedy: "Give the polled device another name" };
}

export class DeviceMeters {
  readonly site: Site;
  readonly name: string;
  readonly id: number;
  readonly ports: Map<string, PortMeter>;
  /** The meters have changed merely by being loaded, and must be saved. */
  readonly linesChanged: boolean;
  readonly #facts: Map<number, StatedFacts[]> | undefined;

  /** Adds the device if it is new. Call inside `ledger.write`. */
  constructor(site: Site, name: string) {
    const { deviceId, linesChanged } = claimDevice(site.ledger, name);
    if (isSource(site.ledger, deviceId)) throw new Failure(notPolled(name));
    this.site = site;
    this.name = name;
    this.id = deviceId;
    this.ports = metersOf(site.ledger, name);
    this.linesChanged = linesChanged;
    this.#facts = inForce(factsOfDevice(site.ledger, deviceId)).length > 0 ? new Map() : undefined;
    if (linesChanged) for (const port of this.ports.values()) port.ordered.untilMs = 0;
  }

  factsOf({ id }: PortMeter): StatedFacts[] {
    if (!this.#facts) return NONE;
    const facts = this.#facts.get(id) ?? inForce(factsOfPort(this.site.ledger, id));
    this.#facts.set(id, facts);
    return facts;
  }

  /** The ordered speed for the port's next reading. */
  orderedBps(port: PortMeter, timeMs: number): number | null {
    if (timeMs >= port.ordered.untilMs) {
      port.ordered = orderedSpeedAt(this.site.ledger, this.site.zone, { device: this.name, port: port.name }, timeMs);
    }
    return port.ordered.bps;
  }

  save(): void {
    saveMeters(this.site.ledger, this.id, this.ports);
  }
}
