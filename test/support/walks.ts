// A fault for a test device whose GETNEXT and GETBULK follow another order than the MIB's.
import { field, TAG } from "../../cli/demo/simulator/ber.ts";
import { encodeResponse, PDU } from "../../cli/demo/simulator/messages.ts";
import { bindingsAfter, compareArcs } from "../../cli/demo/simulator/mib.ts";

/** `arrange` is given every binding in order, and returns those that a walk meets, as it meets them. */
export const successors =
  (device, arrange, encode = encodeResponse) =>
  (request, response) => {
    if (request.type === PDU.get) return encode(request, response);
    const order = arrange([...bindingsAfter(device.mib(), [])]);
    const places = request.asked.map(({ arcs }) => arcs);
    const step = (at) => {
      const own = order.findIndex(({ arcs }) => compareArcs(arcs, places[at]) === 0);
      const next = own < 0 ? order.find(({ arcs }) => compareArcs(arcs, places[at]) > 0) : order[own + 1];
      places[at] = next?.arcs ?? places[at];
      return next ?? { arcs: places[at], value: field(TAG.endOfMib, []) };
    };
    const bindings = places.map((_, at) => step(at));
    for (let row = 1; row < request.repeats; row++) {
      for (let at = request.singles; at < places.length; at++) bindings.push(step(at));
    }
    return encode(request, { ...response, bindings });
  };
