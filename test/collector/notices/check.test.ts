import { readdirSync } from "node:fs";
import { expect, test, vi } from "vitest";
import { raisedAlarms } from "../../../collector/ledger/alarms.ts";
import { noticeChecks } from "../../../collector/notices/check.ts";
import { listDeliveries } from "../../../collector/notices/listing.ts";
import { copyTemplates, previewDigest } from "../../../collector/notices/trials.ts";
import { deliver, GB, hookServer, NOW, noticeSite, raise, use } from "../../support/notices.ts";

vi.mock("node:fs", { spy: true });

const check = (site) => noticeChecks(site, NOW)[0].run();
const withTemplate = (name, text, own) => noticeSite(own, { templates: "own" }, { [`own/${name}`]: text });
const SMTP = { host: "127.0.0.1", from: "meter@telco.example" };

test("check says who has no channel, and that addresses need a mail server", () => {
  expect(check(noticeSite({ email: "noc@acme.example" })).warnings).toMatchObject([
    { place: "the NOC", cause: expect.stringContaining("no channel is set up") },
    { place: "acme", remedy: "Add notices.smtp" },
  ]);
});

test.each([
  [{ thresholds: [0] }, {}, '"0" is not a threshold'],
  [{ thresholds: "80, 100" }, {}, "is not a threshold"],
  [{ email: "a@b.example\r\nBcc: c@d.example" }, {}, "is not an e-mail address"],
  [{ email: "a@b.example, c@d.example" }, {}, "a list of them"],
  [{ webhook: { url: "http://127.0.0.1/", secret: "hunter2" } }, {}, /^(?!.*hunter2).*whsec_ and then base64/],
  [{}, { smtp: { ...SMTP, host: "127.0.0.1:25" } }, "port has its own key"],
  [{}, { smtp: { ...SMTP, username: "u" } }, "go together"],
  [{}, { smtp: { ...SMTP, username: "u", password: "p", tls: "none" } }, "unencrypted"],
  [{}, { smtp: { ...SMTP, from: "x\nBcc: y <a@b.example>" } }, "is not an e-mail address"],
])("the settings %j %j are refused", (own, notices, words) => {
  expect(() => noticeSite(own, notices)).toThrow(words);
});

test.each([
  ["text.mustache", "Dear {{name}},\n{{#warnings}}{{usage}}{{/warnings}}", 'text.mustache:2: there is no "usage"'],
  ["text.mustache", "{{line}}", 'there is no "line" here'],
  ["text.mustache", "{{#warnings}}", "not a valid template"],
  ["text.mustache", "{{> other}}", "cannot include"],
  ["text.mustache", `${"{{#name}}".repeat(12)}${"{{/name}}".repeat(12)}`, "nest more than"],
  ["text.mustache", Buffer.from("caf\xe9", "latin1"), "Save the file as UTF-8"],
  ["html.mustache", "{{{name}}}", "would be read as HTML"],
  ["txt.mustache", "", "no template has this name"],
])("template %# is refused", (name, text, words) => {
  expect(() => check(withTemplate(name, text))).toThrow(words);
});

test("a copy of the shipped templates passes the check", () => {
  const site = noticeSite({}, { templates: "own" });
  expect(() => check(site)).toThrow("no such file or folder");
  copyTemplates(site.path("own"));
  expect(check(site).summary).toContain("with the templates in own");
  expect(() => copyTemplates(site.path("own"))).toThrow("exists already");
});

test.each(["utf8", "utf16le"])("one template may be replaced alone, saved as %s", async (encoding) => {
  const text = Buffer.from("\ufeffChère {{name}},\r\n{{#warnings}}{{line}}: {{percent}}{{/warnings}}", encoding);
  const { mail } = await previewDigest(withTemplate("text.mustache", text), "acme", true, NOW);
  expect(mail.text).toBe("Chère Acme Net,\nsample-line: 101.6%");
  expect(mail.html).toContain("Transfer limits");
});

/** Mocks the permission error, because file modes do not stop root from reading a folder. */
function denyListing() {
  vi.mocked(readdirSync).mockImplementationOnce(() => {
    throw Object.assign(new Error("EACCES: permission denied, scandir 'own'"), { code: "EACCES" });
  });
}

test.each([
  ["a broken template", "{{#name}}", () => {}],
  ["a folder of templates that cannot be read", "{{name}}", denyListing],
])("%s does not block a notice", async (_, text, prepare) => {
  const site = withTemplate("subject.mustache", text, { webhook: (await hookServer()).webhook });
  prepare();
  use(site, { a: 30n * GB });
  await raise(site);
  await deliver(site);
  expect(listDeliveries(site, { limit: 1 }).items).toMatchObject([{ state: "delivered" }]);
  expect(raisedAlarms(site.ledger, NOW)).toMatchObject([{ kind: "template-broken" }]);
});
