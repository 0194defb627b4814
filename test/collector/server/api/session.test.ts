import { describe, expect, test } from "vitest";
import { passwordLink, signInLink } from "../../../../collector/server/access/links.ts";
import { addUser } from "../../../../collector/server/access/users.ts";
import { client, NOW, setNow, staff, testApi, tokenIn } from "../../../support/api.ts";
import { PASSWORD } from "./cases.ts";

const HOUR = 3_600_000;

/** An API whose first user, ann, has come through the printed link. */
async function setUp(settings?) {
  const api = await testApi(settings);
  const token = tokenIn(api.printed.mock.calls.at(-1)[0]);
  const answer = await api.anyone("POST /links/redeem", { token, name: "Ann", password: PASSWORD });
  const signIn = (password, headers?, name = "ann") => api.anyone("POST /session", { name, password }, headers);
  return { ...api, token, answer, signIn, ann: api.withCookie(answer) };
}

describe("the first start", () => {
  test("prints a link that makes an admin once, and keeps every secret from the log and the ledger", async () => {
    const { site, log, anyone, token, answer, ann } = await setUp();
    expect((await ann("GET /session")).json).toMatchObject({ name: "Ann", role: "admin", has_password: true });
    expect((await anyone("POST /links/redeem", { token, name: "eve", password: PASSWORD })).status).toBe(404);
    const cookie = answer.headers.get("set-cookie");
    expect(cookie).toMatch(/^linemeter_session=[\w-]{43}; Path=\/; Max-Age=43200; HttpOnly; SameSite=Strict$/);
    const kept = JSON.stringify(log.lines) + site.ledger.db.serialize().toString("latin1");
    for (const secret of [token, PASSWORD, cookie.split(/[=;]/)[1]]) expect(kept).not.toContain(secret);
  });

  test("keeps its link through a weak password or a bad name, and lets only one of two racers in", async () => {
    const { anyone, printed } = await testApi();
    const redeem = (name, password) =>
      anyone("POST /links/redeem", { token: tokenIn(printed.mock.calls[0][0]), name, password });
    expect((await redeem("ann", "short")).json.problems[0].place).toBe("password");
    expect((await redeem("ann", "aaaaaaaaaaaaaaaa")).status).toBe(400);
    expect((await redeem("ann (token)", PASSWORD)).json.problems[0].place).toBe("name");
    const both = await Promise.all([redeem("ann", PASSWORD), redeem("eve", PASSWORD)]);
    expect(both.map(({ status }) => status).sort()).toEqual([200, 404]);
  });

  test("has a link that dies when a user is added by other means", async () => {
    const { site, anyone, printed } = await testApi();
    const check = () => anyone("POST /links/check", { token: tokenIn(printed.mock.calls[0][0]) });
    expect((await check()).json).toEqual({ purpose: "setup", name: null });
    addUser(site, staff(), { name: "ann", role: "noc", isp: null });
    expect((await check()).status).toBe(404);
  });
});

describe("signing in", () => {
  test("says the same of a wrong password and of an unknown name", async () => {
    const { signIn } = await setUp();
    const [wrong, unknown] = [await signIn("wrong"), await signIn(PASSWORD, {}, "nobody")];
    expect([wrong.status, wrong.text]).toEqual([401, unknown.text]);
  });

  test("is refused after five wrong passwords, even at once, while other addresses behind the proxy get in", async () => {
    const { signIn } = await setUp({ api: { trusted_proxies: "127.0.0.0/8" } });
    const from = (address) => ({ "x-forwarded-for": address });
    const guesses = await Promise.all(
      [1, 2, 3, 4, 5, 6, 7].map((n) => signIn("wrong", from(`192.0.2.${n}, 2001:db8::${n}`))),
    );
    expect(guesses.map(({ status }) => status).sort()).toEqual([401, 401, 401, 401, 401, 429, 429]);
    expect((await signIn(PASSWORD, from("2001:db8::9"))).headers.get("retry-after")).toBe("900");
    expect((await signIn(PASSWORD, from("2001:db8:0:1::9"))).status).toBe(200);
    setNow(NOW + HOUR / 4);
    expect((await signIn(PASSWORD, from("2001:db8::9"))).status).toBe(200);
  });

  test("by a link works once, and not after a day", async () => {
    const { site, url, anyone } = await testApi();
    addUser(site, staff(), { name: "demo", role: "noc", isp: null });
    const redeem = async ({ url }) => (await anyone("POST /links/redeem", { token: tokenIn(url) })).status;
    const link = signInLink(site, url, "demo", staff());
    expect([await redeem(link), await redeem(link)]).toEqual([200, 404]);
    const late = signInLink(site, url, "demo", staff());
    setNow(NOW + 24 * HOUR);
    expect(await redeem(late)).toBe(404);
    expect((await anyone("POST /session", { name: "demo", password: "" })).status).toBe(401);
  });
});

describe("a session", () => {
  test("ends when its time is up", async () => {
    const ask = await (await testApi({ api: { session_life: "1h" } })).signedIn("bo", "noc");
    setNow(NOW + HOUR - 1);
    expect((await ask("GET /session")).status).toBe(200);
    setNow(NOW + HOUR);
    expect((await ask("GET /session")).status).toBe(401);
  });

  test("ends on signing out, even if the cookie is kept", async () => {
    const ask = await (await testApi()).signedIn("bo", "noc");
    expect((await ask("DELETE /session")).headers.get("set-cookie")).toContain("Max-Age=0");
    expect((await ask("GET /session")).status).toBe(401);
  });

  test("follows a change of role, and ends with its user", async () => {
    const { signedIn } = await testApi();
    const [admin, bo] = [await signedIn("ann", "admin"), await signedIn("bo", "noc")];
    await admin("PATCH /users/bo", { role: "isp", isp: "rival" });
    expect((await bo("GET /session")).json.isps.map(({ id }) => id)).toEqual(["rival"]);
    expect((await bo("GET /devices")).status).toBe(403);
    await admin("DELETE /users/bo");
    expect((await bo("GET /session")).status).toBe(401);
    expect((await admin("DELETE /users/ann")).json.message).toContain("the only admin");
    expect((await admin("PATCH /users/ann", { role: "noc" })).status).toBe(409);
  });

  test("ends when the password changes in another, which needs the present password", async () => {
    const { site, url, anyone, ann, signIn, withCookie } = await setUp();
    const [other, password] = [withCookie(await signIn(PASSWORD)), "an altogether new one"];
    expect((await ann("PUT /session/password", { password })).status).toBe(400);
    expect((await ann("PUT /session/password", { current: PASSWORD, password })).status).toBe(200);
    expect([(await ann("GET /session")).status, (await other("GET /session")).status]).toEqual([200, 401]);
    await anyone("POST /links/redeem", { token: tokenIn(passwordLink(site, url, "ann", staff()).url), password });
    expect((await ann("GET /session")).status).toBe(401);
  });
});

test("a token works until it is revoked, and the audit trail names it", async () => {
  const { url, signedIn } = await testApi();
  const admin = await signedIn("ann", "admin");
  const { token, secret } = (await admin("POST /tokens", { name: "ann", role: "billing" })).json;
  const script = client(url, { authorization: `Bearer ${secret}` });
  await script("POST /adjustments", { id: "x", isp: "acme", period: "2026-04", amount: "1", reason: "why" });
  expect((await admin("GET /audit?limit=1")).json.items).toMatchObject([{ actor: "ann (token)", subject: "x" }]);
  const listed = await admin("GET /tokens");
  expect(listed.json.items).toMatchObject([{ last_used: "2026-04-15T16:00:00.000Z" }]);
  expect(listed.text).not.toContain(secret);
  await admin(`DELETE /tokens/${token.id}`);
  expect((await script("GET /session")).status).toBe(401);
});

test("a write from another site is refused, whatever cookie it carries", async () => {
  const { url, signedIn, anyone } = await testApi();
  const admin = await signedIn("ann", "admin");
  const statusWith = async (headers) => (await admin("POST /users/ann/link", undefined, headers)).status;
  for (const headers of [
    { "x-requested-with": undefined },
    { origin: "http://elsewhere.example" },
    { origin: "null" },
    { "sec-fetch-site": "same-site" },
    { "sec-fetch-site": "cross-site", origin: url },
  ]) {
    expect(await statusWith(headers), JSON.stringify(headers)).toBe(403);
    expect((await anyone("POST /session", { name: "ann", password: "x" }, headers)).status).toBe(403);
  }
  expect([await statusWith({ origin: url }), await statusWith({ "sec-fetch-site": "same-origin" })]).toEqual([
    200, 200,
  ]);
  expect((await admin("OPTIONS /users")).headers.has("access-control-allow-origin")).toBe(false);
});

test("behind an HTTPS proxy, links and cookies are for the public address", async () => {
  const { printed, answer, ann } = await setUp({ api: { public_url: "https://meter.example/" } });
  expect(printed.mock.calls[0][0]).toContain("https://meter.example/welcome#");
  expect(answer.headers.get("set-cookie")).toMatch(/^__Host-linemeter_session=.*; Secure$/);
  expect(answer.headers.has("strict-transport-security")).toBe(true);
  const headers = { origin: "https://meter.example", authorization: "Basic cHJveHk6cHJveHk=" };
  expect((await ann("POST /users/ann/link", undefined, headers)).json.url).toContain("https://meter.example/welcome#");
  await expect(testApi({ api: { public_url: "https://example.net/meter" } })).rejects.toThrow("below a path");
});
