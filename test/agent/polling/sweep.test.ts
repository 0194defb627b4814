import { describe, expect, it, onTestFinished, vi } from "vitest";
import { ERROR, echo, encodeResponse } from "../../../cli/demo/simulator/messages.ts";
import { isIn, plainRows, readerFor, testDevice } from "../../support/devices.ts";

describe("the cached list of columns", () => {
  const full = { descr: "line", down32: 1, up32: 1, admin: 1, discontinuity: 0, adslDown: 8000, adslUp: 800 };

  it("reads the name with the counters every time, and leaves out what no port needs", async () => {
    const device = await testDevice(plainRows(4, full));
    const reader = readerFor(device);
    await reader.poll();
    device.requests.length = 0;
    device.rows = plainRows(4, { ...full, down: 9000n, up: 90n });
    expect((await reader.poll()).ports.p1).toMatchObject({ speedBps: 1e7, downSyncBps: 8000, discontinuityTicks: 0 });
    const asked = ["name", "down", "up", "oper", "discontinuity", "descr", "down32", "speed"].filter(device.wasAsked);
    expect(asked).toEqual(["name", "down", "up", "oper", "discontinuity"]);
  });

  it("gives every counter with its present discontinuity time, so that a later dip is not taken for a restart", async () => {
    const device = await testDevice(plainRows(4, full));
    const reader = readerFor(device);
    await reader.poll();
    Object.assign(device.rows[2], { down: 5000n, discontinuity: 777 });
    expect((await reader.poll()).ports.p2).toMatchObject({ downOctets: 5000n, discontinuityTicks: 777 });
  });

  it("reads the details again when a port changes state", async () => {
    const device = await testDevice(plainRows(4, full));
    const reader = readerFor(device);
    await reader.poll();
    Object.assign(device.rows[2], { oper: 2, admin: 2, adslDown: 0, adslUp: 0 });
    expect((await reader.poll()).ports.p2).toMatchObject({ status: "disabled", downSyncBps: 0 });
  });

  it("takes in, within the same poll, a new port that needs the columns left out", async () => {
    const device = await testDevice(plainRows(4, full));
    const reader = readerFor(device);
    await reader.poll();
    device.rows[9] = { name: "", descr: "newcomer", down32: 77, up32: 7 };
    expect((await reader.poll()).ports.newcomer).toMatchObject({ bits: 32, downOctets: 77n });
  });

  it("is rebuilt for a device that had no ports at first", async () => {
    const device = await testDevice({});
    const reader = readerFor(device);
    expect((await reader.poll()).fault.kind).toBe("empty");
    device.rows = plainRows(2);
    expect((await reader.poll()).readings).toHaveLength(2);
  });
});

describe("polls five minutes apart", () => {
  const line = { descr: "line", admin: 1, highSpeed: 10, discontinuity: 0, adslDown: 8000, adslUp: 800 };

  /** Gives a function that makes the next poll, and says which rows of a column were then read by GET. */
  async function polled(rows) {
    const device = await testDevice(rows);
    const reader = readerFor(device);
    const now = performance.now.bind(performance);
    let aheadMs = 0;
    const clock = vi.spyOn(performance, "now").mockImplementation(() => now() + aheadMs);
    onTestFinished(() => clock.mockRestore());
    await reader.poll();
    function next() {
      aheadMs += 300_000;
      device.requests.length = 0;
      return reader.poll();
    }
    const rowsAsked = (key) =>
      device.requests.flatMap(({ asked }) =>
        asked.filter(({ arcs }) => isIn(key, arcs)).map(({ arcs }) => arcs.at(-1)),
      );
    return { device, reader, next, rowsAsked };
  }

  const refusing = (key) => (request, response) =>
    encodeResponse(
      request,
      request.asked.some(({ arcs }) => isIn(key, arcs)) ? echo(request, ERROR.general, 1) : response,
    );

  it("read seven columns of DSL lines that have not changed", async () => {
    const { device, next } = await polled(plainRows(8, line));
    expect((await next()).ports.p8).toMatchObject({ speedBps: 1e7, downSyncBps: 8000, status: "up" });
    const seven = ["name", "down", "up", "oper", "discontinuity", "adslDown", "adslUp"];
    expect([...seven, "descr", "speed", "highSpeed", "admin"].filter(device.wasAsked)).toEqual(seven);
  });

  it("read the speed of a line that has retrained, and of a port with no sync rate, by GET", async () => {
    const { device, next, rowsAsked } = await polled({
      ...plainRows(8, line),
      9: { ...plainRows(1)[1], name: "uplink" },
    });
    Object.assign(device.rows[3], { adslDown: 20_000, speed: 2e7 });
    device.rows[9].speed = 1e9;
    const { ports } = await next();
    expect([ports.p2.speedBps, ports.p3.speedBps, ports.uplink.speedBps]).toEqual([1e7, 2e7, 1e9]);
    expect(rowsAsked("speed")).toEqual([3, 9]);
  });

  it("see every change of speed on a switch", async () => {
    const { device, next } = await polled(plainRows(8));
    device.rows[8].speed = 1e9;
    expect((await next()).readings.map(({ speedBps }) => speedBps)).toEqual([...Array(7).fill(1e7), 1e9]);
  });

  it("see a port shut and opened while it stays down", async () => {
    const { device, next } = await polled(plainRows(8, line));
    const statuses = [];
    for (const admin of [1, 2, 1]) {
      Object.assign(device.rows[5], { oper: 2, admin });
      statuses.push((await next()).ports.p5.status);
    }
    expect(statuses).toEqual(["down", "disabled", "down"]);
  });

  it("read every speed again after the hourly detection", async () => {
    const { device, reader, next } = await polled(plainRows(8, line));
    device.rows[1].speed = 2e7;
    reader.redetect();
    expect((await next()).ports.p1.speedBps).toBe(2e7);
  });

  it("keep a reason for being down that could not be read, until the port's status changes", async () => {
    const { device, next } = await polled({
      ...plainRows(8, line),
      5: { ...plainRows(5, line)[5], oper: 2, admin: 2 },
    });
    device.fault = refusing("admin");
    expect((await next()).ports.p5.status).toBe("disabled");
    Object.assign(device.rows[5], { oper: 5, admin: 1 });
    expect((await next()).ports.p5.status).toBe("dormant");
  });

  it("read the speed of a line whose sync rate could not be read", async () => {
    const { device, next } = await polled(plainRows(8, line));
    Object.assign(device.rows[3], { adslDown: 20_000, speed: 2e7 });
    device.fault = refusing("adslDown");
    expect((await next()).ports.p3).toMatchObject({ downSyncBps: 8000, speedBps: 2e7 });
  });

  it("forget sync rates whose table detection no longer finds", async () => {
    const { device, reader, next } = await polled(plainRows(8, line));
    device.rows = plainRows(8);
    reader.redetect();
    expect((await next()).ports.p1).toMatchObject({ downSyncBps: null, upSyncBps: null });
  });

  it("keep a speed that could not be read, and ask for it until it is", async () => {
    const { device, next } = await polled(plainRows(8, line));
    Object.assign(device.rows[3], { adslDown: 20_000, speed: 2e7 });
    device.fault = refusing("speed");
    expect(await next()).toMatchObject({ fault: { kind: "cell" }, ports: { p3: { speedBps: 1e7 } } });
    device.fault = encodeResponse;
    expect((await next()).ports.p3.speedBps).toBe(2e7);
  });
});
