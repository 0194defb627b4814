import { once } from "node:events";
import { createServer } from "node:net";
import { Webhook } from "standardwebhooks";
import { expect, test } from "vitest";
import { restore, restrict, started, writableDevice } from "../../support/actions.ts";
import { hookServer, SECRET } from "../../support/notices.ts";

async function restrictedByWebhook(answer) {
  const { requests, webhook } = await hookServer(answer);
  const agent = await started(await writableDevice(), [{ name: "slow", webhook, shuts: "no" }]);
  await agent.command(restrict());
  const verified = () => requests.map(({ body, headers }) => new Webhook(SECRET).verify(body, headers));
  return { agent, requests, verified };
}

test("a webhook action is signed, and retries a restore with the same id until it is accepted", async () => {
  const { agent, requests, verified } = await restrictedByWebhook((nth) => (nth === 2 ? 503 : 204));
  await agent.reaches("applied");
  await agent.command(restore);
  await agent.reaches("restored");
  expect(verified()[0]).toMatchObject({ type: "restrict", restriction: "r1", device: "d1", port: "p1" });
  expect(requests.map(({ headers }) => headers["webhook-id"])).toEqual(["r1-restrict", "r1-restore", "r1-restore"]);
  expect(JSON.stringify([agent.log.lines, agent.heard])).not.toContain("key-in-the-path");
});

test.each([
  [403, ["restrict"]],
  [302, ["restrict"]],
  [500, ["restrict", "restore"]],
])("a webhook action fails on HTTP %i, and undoes only what may have been done", async (status, types) => {
  const { agent, verified } = await restrictedByWebhook((nth) => (nth === 1 ? status : 204));
  expect((await agent.reaches("failed")).trouble).toContain(`HTTP ${status}`);
  expect(verified().map(({ type }) => type)).toEqual(types);
});

test("a webhook action that cannot connect has failed, with nothing to undo", async () => {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const webhook = { url: `http://127.0.0.1:${server.address().port}/`, secret: SECRET };
  await once(server.close(), "close");
  const agent = await started(await writableDevice(), [{ name: "slow", webhook, shuts: "no" }]);
  await agent.command(restrict());
  expect((await agent.reaches("failed")).trouble).toContain("ECONNREFUSED");
});
