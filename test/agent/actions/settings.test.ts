import { expect, test } from "vitest";
import { checkActions } from "../../../agent/actions/check.ts";
import { createEnforcer } from "../../../agent/actions/enforcer.ts";
import { PROFILE, restrict, settingsOf, slow, started, writableDevice, write } from "../../support/actions.ts";
import { memoryLog } from "../../support/delivery.ts";
import { SECRET } from "../../support/notices.ts";
import { scratch } from "../../support/scratch.ts";

const nowhere = { address: "127.0.0.1:9" };

test.each([
  [{ name: "a" }, /no way to change a port/],
  [{ name: "a", write }, /nothing says what "a" sets/],
  [{ ...slow, devices: ["d9"] }, /no device "d9"/],
  [{ ...slow, set: [{ oid: `${PROFILE}.1`, text: "x" }] }, /names no port's row/],
  [{ ...slow, set: [{ oid: "ifAdminStatus.{index}", integer: 2 }] }, /not an OID/],
  [{ ...slow, set: [{ oid: `${PROFILE}.{index}`, text: "x", integer: 1 }] }, /exactly one value/],
  [{ name: "a", webhook: { url: "http://127.0.0.1:9", secret: SECRET } }, /cannot see what a webhook does/],
])("the action %j is refused", (action, message) => {
  expect(() => createEnforcer(settingsOf(nowhere, [action]), memoryLog())).toThrow(message);
});

test("an action may leave what is set to a profile that the device names", async () => {
  const device = await writableDevice();
  const profile = { description: "Ours", evidence: "None", extends: "standard", actions: { slow: slow.set } };
  const home = scratch({ "ours.yaml": profile });
  const agent = await started(device, [{ name: "slow", write }], { home, profile: "ours.yaml" });
  await agent.command(restrict());
  await agent.reaches("applied");
  expect(device.sets).toEqual([["p1", "profile", "slow"]]);
});

test("actions are checked by signing in, with nothing set", async () => {
  const device = await writableDevice();
  expect(await checkActions(settingsOf(device, [slow]))).toEqual({ summary: "slow on 1 of the devices" });
  const wrong = settingsOf(device, [{ ...slow, write: { community: "wrong" } }], { timeout: "50ms" });
  await expect(checkActions(wrong)).rejects.toThrow(/with the credentials of "slow", no reply/);
  expect(device.sets).toEqual([]);
});
