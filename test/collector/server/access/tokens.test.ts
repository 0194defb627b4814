import { expect, test } from "vitest";
import { auditSince } from "../../../../collector/ledger/audit.ts";
import { activeTokens, authenticate, revokeTokens } from "../../../../collector/server/access/tokens.ts";
import { newToken } from "../../../support/delivery.ts";
import { testSite } from "../../../support/site.ts";

const author = { actor: "pat", nowMs: 1000 };

test("a token gives its rights, and the ledger holds no copy of it", () => {
  const site = testSite();
  const secret = newToken(site, "acme-portal", { role: "isp", isp: "acme" });
  expect(authenticate(site, `bearer ${secret}`)).toMatchObject({ name: "acme-portal", role: "isp", isp: "acme" });
  for (const header of [undefined, secret, `Bearer ${secret}x`, "Bearer "]) {
    expect(authenticate(site, header)).toBeUndefined();
  }
  expect(site.ledger.db.serialize().includes(secret.slice(3))).toBe(false);
});

test("a token is rotated by making a second of its name and revoking the first, all of it audited", () => {
  const site = testSite();
  const [old, fresh] = [newToken(site), newToken(site)];
  revokeTokens(site, author, "east", activeTokens(site)[0].id);
  expect([old, fresh].map((secret) => authenticate(site, `Bearer ${secret}`)?.name)).toEqual([undefined, "east"]);
  expect(auditSince(site.ledger, 0, 9).map((entry) => entry.action)).toEqual([
    "token.created",
    "token.created",
    "token.revoked",
  ]);
  expect(() => revokeTokens(site, author, "west")).toThrow('no token in force is named "west"');
});

test.each([
  ["x", { role: "isp" }, "must name its ISP"],
  ["x", { role: "isp", isp: "nobody" }, 'there is no ISP "nobody"'],
  ["x", { role: "noc", isp: "acme" }, "cannot be limited to an ISP"],
  ["x", { role: "admin", devices: ["a"] }, "cannot be limited to devices"],
  ["two\nlines", {}, "not a usable name"],
  ["east", { role: "admin" }, "other rights"],
])("a token named %j with %j is refused", (name, grant, words) => {
  const site = testSite();
  newToken(site, "east");
  expect(() => newToken(site, name, grant)).toThrow(words);
  expect(activeTokens(site)).toHaveLength(1);
});
