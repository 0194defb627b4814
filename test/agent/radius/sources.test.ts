import { createSocket } from "node:dgram";
import { appendFileSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { MAX_WAITING } from "../../../agent/radius/listener.ts";
import { loadState, stateFile } from "../../../agent/radius/saved-state.ts";
import { radiusSections } from "../../../agent/radius/settings.ts";
import { createSources } from "../../../agent/radius/sources.ts";
import { readSettings } from "../../../cli/settings.ts";
import { commonSections } from "../../../config/settings.ts";
import { memoryLog, pollsIn, steadyPoll, testOutbound } from "../../support/delivery.ts";
import { eventually, freePort } from "../../support/processes.ts";
import { accounting, detailRecord, record, request, SECRET, update } from "../../support/radius.ts";
import { scratch } from "../../support/scratch.ts";

const away = () => Promise.reject(new Error("away"));
const recordsIn = (polls) => polls.flatMap((poll) => poll.accounting?.records ?? []);
const settingsOf = (home, source) =>
  readSettings(home.write("agent.yaml", { radius: [{ id: "bng", ...source }] }), {
    ...commonSections,
    ...radiusSections,
  });

/** `store` sees only the polls that have records. */
async function startSource(source, store = async (_) => true, home = scratch()) {
  const [settings, log, stored] = [settingsOf(home, source), memoryLog(), []];
  const keep = async (polls) => {
    if (recordsIn(polls).length > 0 && !(await store(polls))) return false;
    stored.push(...recordsIn(polls));
    return true;
  };
  const sources = createSources(settings, keep, log);
  await sources.start();
  onTestFinished(sources.stop);
  return { stop: sources.stop, log, stored, state: () => loadState(stateFile(settings, "bng")) };
}

async function listening(store = undefined, clients = ["127.0.0.0/31"]) {
  const port = await freePort("udp");
  const source = await startSource({ listen: `127.0.0.1:${port}`, secret: SECRET, clients }, store);
  const [socket, answers] = [createSocket("udp4"), []];
  socket.on("message", (answer) => answers.push(answer)).bind(0, "127.0.0.1");
  onTestFinished(() => void socket.close());
  const send = (packet) => new Promise((sent) => socket.send(packet, port, "127.0.0.1", () => setImmediate(sent)));
  return { ...source, answers, send };
}

const spooled = ({ queue }) => readdirSync(queue).flatMap((name) => pollsIn(readFileSync(join(queue, name))));

test("a request is answered only after it is stored, and never if that fails", async () => {
  const writes = [];
  const { send, answers } = await listening(() => new Promise((finish) => writes.push(finish)));
  for (const [id, outcome] of [false, true].entries()) {
    await send(request(update("p1", 60, 5), { id }));
    await eventually(() => expect(writes).toHaveLength(id + 1));
    await sleep(150);
    expect(answers).toEqual([]);
    writes[id](outcome);
  }
  await eventually(() => expect(answers.map((answer) => answer[1])).toEqual([1]));
});

test("the spool says that records are stored only once their file is there", async () => {
  const { store, paths } = await testOutbound(away);
  const poll = accounting([record("update", Date.now(), 60, 5)]);
  expect(await store([poll])).toBe(true);
  expect(recordsIn(spooled(paths))).toEqual(poll.accounting.records);
  renameSync(paths.queue, `${paths.queue}-gone`);
  writeFileSync(paths.queue, "a file, so that the folder cannot be made again");
  expect(await store([poll])).toBe(false);
});

test("a filling spool refuses more records, and thins none that it took", async () => {
  const { store, spool, paths, state } = await testOutbound(away, { limit: 100_000 });
  let taken = 0;
  while (await store([accounting([record("update", Date.now(), taken, 5)])])) taken++;
  expect(taken).toBe(19);
  const fromMs = Date.now();
  await spool(...Array.from({ length: 20 }, (_, turn) => steadyPoll(turn, { device: `dslam-${turn}`, fromMs })));
  await eventually(() => expect(state().spool.bytes).toBeLessThanOrEqual(100_000));
  await eventually(() => expect(recordsIn(spooled(paths))).toHaveLength(taken));
});

test("wrong secrets and lengths are counted, logged once and never answered", async () => {
  const { send, answers, state, log, stored } = await listening();
  for (let n = 0; n < 300; n++)
    await send(n % 3 ? request(update("p1", n, 5), { secret: "wrong" }) : Buffer.alloc(n + 1));
  await send(request(update("p1", 60, 5)));
  const troubles = { signature: { count: 200, latest: "from 127.0.0.1" }, packet: { count: 100 } };
  await eventually(() => expect(state().troubles).toMatchObject(troubles));
  await eventually(() => expect([answers.length, stored.length, log.lines.length]).toEqual([1, 1, 2]));
  expect(JSON.stringify([log.lines, state()])).not.toContain(SECRET);
});

test("a sender that is not a client is refused, even with the secret", async () => {
  const { send, answers, state } = await listening(undefined, ["127.0.0.2"]);
  await send(request(update("p1", 60, 5)));
  await eventually(() => expect(state().troubles.sender.count).toBe(1));
  expect(answers).toEqual([]);
});

test("requests cannot pile up while the disk is slow", async () => {
  let finish = (_) => {};
  const slow = new Promise((resolve) => {
    finish = resolve;
  });
  const { send, state, stored } = await listening(() => slow);
  const packet = request(update("p1", 60, 5));
  for (let n = 0; n < MAX_WAITING + 101; n++) await send(packet);
  await eventually(() => expect(state().troubles.unstored.count).toBe(100)).finally(() => finish(true));
  await eventually(() => expect(stored).toHaveLength(MAX_WAITING + 1));
});

test("detail files are followed through half a record, a restart, rotation and truncation", async () => {
  const home = scratch({ "acct/nas/detail": detailRecord(1) + detailRecord(2).slice(0, -1) });
  home.write("acct/nas/auth-detail", detailRecord(90));
  home.write("acct/nas/detail.2.gz", detailRecord(91));
  const file = home.path("acct/nas/detail");
  const seen = (source, seconds) =>
    eventually(() => expect(source.stored.map((it) => it.seconds).sort()).toEqual(seconds));
  const first = await startSource({ detail: "acct" }, undefined, home);
  await seen(first, [1]);
  await first.stop();

  appendFileSync(file, `\n${detailRecord(0, { Timestamp: "x" })}${detailRecord(3)}`);
  renameSync(file, `${file}.1`);
  writeFileSync(file, detailRecord(4));
  const second = await startSource({ detail: "acct" }, undefined, home);
  await seen(second, [2, 3, 4]);
  writeFileSync(file, detailRecord(5) + detailRecord(6));
  rmSync(`${file}.1`);
  await seen(second, [2, 3, 4, 5, 6]);
  await eventually(() => expect(Object.keys(second.state().files)).toHaveLength(1));
  expect(second.state().troubles["bad-record"].latest).toBe(`${file}.1, line 23: Timestamp is not a 32-bit number`);
});

test("a file's position does not move past records that were not stored", async () => {
  const home = scratch({ "acct/detail": `${"x".repeat(600_000)}\n\n${detailRecord(1)}` });
  let tries = 0;
  const full = await startSource({ detail: "acct" }, async () => tries++ < 0, home);
  await eventually(() => expect(tries).toBeGreaterThan(0));
  await full.stop();
  const later = await startSource({ detail: "acct" }, undefined, home);
  await eventually(() => expect(later.stored).toHaveLength(1));
});

test.each([
  [{ listen: "127.0.0.1", secret: SECRET }, /no clients/],
  [{ detail: "acct", listen: "127.0.0.1" }, /both read files and listen/],
  [{ listen: "127.0.0.1", secret: SECRET, clients: "127.0.0.1/33" }, /not an IP address or a network/],
  [{ detail: "acct", port: "Class" }, /cannot name the port/],
])("the source %j is refused", (source, message) => {
  expect(() => settingsOf(scratch(), source)).toThrow(message);
});
