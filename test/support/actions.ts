import { expect, onTestFinished } from "vitest";
import { createEnforcer } from "../../agent/actions/enforcer.ts";
import { localAgentSections } from "../../agent/settings.ts";
import { readInteger, TAG, text, unsigned } from "../../cli/demo/simulator/ber.ts";
import { column, compareArcs, scalar } from "../../cli/demo/simulator/mib.ts";
import { serveMib } from "../../cli/demo/simulator/server.ts";
import { readSettings } from "../../cli/settings.ts";
import { memoryLog, report } from "./delivery.ts";
import { oidOf } from "./devices.ts";
import { eventually } from "./processes.ts";
import { scratch } from "./scratch.ts";

export const [PROFILE, RATE, ONT] = ["1.3.6.1.2.1.10.94.1.1.1.1.4", "1.3.6.1.4.1.99.1", "1.3.6.1.4.1.99.2"];
export const write = { community: "write-secret" };
export const slow = { name: "slow", write, set: [{ oid: `${PROFILE}.{index}`, text: "slow" }] };

/** Two ports that take SETs. `onSet` may give another value to store, or false to refuse. */
export async function writableDevice() {
  const rows = ["p1", "p2"].map((name) => ({ name, profile: `fast-${name}`, rate: 9000, admin: 1 }));
  const device = { rows, sets: [], onSet: (_key, value) => value };
  const indexes = [[1], [2]];
  const settable = (oid, key, encode, decode) =>
    column(
      oid,
      indexes,
      (at) => encode(rows[at][key]),
      (at, field) => {
        device.sets.push([rows[at].name, key, decode(field)]);
        const stored = device.onSet(key, decode(field));
        if (stored !== false) rows[at][key] = stored;
        return stored !== false;
      },
    );
  const mib = [
    scalar("1.3.6.1.2.1.1.1", () => text("Test device")),
    scalar("1.3.6.1.2.1.1.3", () => unsigned(TAG.ticks, 9_000_000)),
    column(oidOf("name"), indexes, (at) => text(rows[at].name)),
    ...[oidOf("down"), oidOf("up"), ONT].map((oid) => column(oid, indexes, () => unsigned(TAG.counter64, 5))),
    settable(PROFILE, "profile", text, ({ body }) => body.toString()),
    settable(RATE, "rate", (value) => unsigned(TAG.gauge, value), readInteger),
    settable(oidOf("admin"), "admin", (value) => unsigned(TAG.integer, value), readInteger),
  ].sort((a, b) => compareArcs(a.arcs, b.arcs));
  const server = await serveMib(() => mib, { community: "test", writeCommunity: write.community });
  onTestFinished(server.close);
  return Object.assign(device, server);
}

export function settingsOf(device, actions, keys = {}, home = scratch(), poll = {}) {
  const devices = [{ id: "d1", address: device.address, community: "test", ...keys }];
  return readSettings(home.write("agent.yaml", { devices, actions, poll }), localAgentSections);
}

/** An enforcer, with the test as its collector. Pass the same `home` again for a restart. */
export async function started(device, actions = [slow], { home = scratch(), poll, ...keys } = {}) {
  const log = memoryLog();
  const enforcer = createEnforcer(settingsOf(device, actions, keys, home, poll), log);
  onTestFinished(enforcer.stop);
  await enforcer.start();
  const heard = { offers: undefined, outcomes: [] };
  async function command(...commands) {
    const deliver = async ({ report: { actions: told } }) => {
      heard.offers ??= told.offers;
      heard.outcomes.push(...told.outcomes);
      return { batches: 0, refused: [], commands };
    };
    await enforcer.exchange(deliver, { report: report(), batches: [] }, new AbortController().signal);
  }
  const reaches = (state, id = "r1") =>
    eventually(async () => {
      await command();
      const outcome = heard.outcomes.findLast((each) => each.id === id);
      expect(outcome).toMatchObject({ state });
      return outcome;
    }, 30_000);
  return { home, log, heard, command, reaches, stop: enforcer.stop, records: home.path("data/restrictions") };
}

export function restrict(more = {}) {
  const plain = { id: "r1", action: "slow", device: "d1", port: "p1", untilMs: Date.now() + 3_600_000, mayShut: false };
  return { verb: "restrict", ...plain, ...more };
}
export const restore = { verb: "restore", id: "r1" };
