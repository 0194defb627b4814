// Simulated DSLAMs, in a process of their own so that their CPU is not counted.
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { startDevice } from "../../../dist/cli/demo/simulator/device.js";
import { countersAt, deviceId, range, syncOf } from "./lines.mjs";

const FILE = fileURLToPath(import.meta.url);

/** Gives the devices as the settings list them. Every `deadEvery`th one never answers. */
export async function startFleet(site, shape) {
  const child = site.start(process.execPath, [FILE, JSON.stringify(shape)], ["ignore", "inherit", "inherit", "ipc"]);
  const [devices] = await once(child, "message");
  /** How many values the fleet has served so far. */
  const served = async () => {
    child.send("served");
    return (await once(child, "message"))[0];
  };
  return { devices, served };
}

async function simulate({ devices, ports, latencyMs = 0, deadEvery = 0 }) {
  const states = range(ports).map((port) => ({ ...syncOf(port), downOctets: 0n, upOctets: 0n }));
  let served = 0;
  const list = [];
  for (const device of range(devices)) {
    const read = (port) => {
      served++;
      return Object.assign(states[port], countersAt(device, port, Date.now()));
    };
    const community = deadEvery && device % deadEvery === 0 ? "deaf" : "bench";
    const { address } = await startDevice({ kind: "dslam", ports, read, community, latencyMs });
    list.push({ id: deviceId(device), address, community: "bench" });
  }
  process.on("message", () => process.send(served)).on("disconnect", () => process.exit());
  process.send(list);
}

if (process.argv[1] === FILE) await simulate(JSON.parse(process.argv[2]));
