import { parse } from "csv-parse/sync";
import { describe, expect, test } from "vitest";
import { heloName } from "../../../collector/notices/channels/smtp.ts";
import { noticeChecks } from "../../../collector/notices/check.ts";
import { listDeliveries, resendDelivery } from "../../../collector/notices/listing.ts";
import { MINUTE_MS } from "../../../common/units.ts";
import { resettled } from "../../support/month-end.ts";
import { acme, deliver, GB, mailServer, NOW, noticeSite, noticesOf, raise, use } from "../../support/notices.ts";
import { postfix } from "../../support/postfix.ts";
import { missing } from "../../support/processes.ts";
import { testSite } from "../../support/site.ts";

const EMAIL = { email: ["noc@acme.example"] };
const deliveries = (site) => listDeliveries(site, { limit: 100 }).items.reverse();
const rowsOf = ({ csv }) => parse(csv, { columns: true, bom: true });
const checkServer = (smtp) => noticeChecks(noticeSite({}, { smtp }), NOW)[1].run();

async function mailed(smtp, usage = { a: 31n * GB }, own = EMAIL) {
  const site = noticeSite(own, { smtp });
  use(site, usage);
  await raise(site);
  await deliver(site);
  return site;
}

describe.skipIf(missing("openssl"))("through a real mail server", () => {
  test.each(["starttls", "implicit"])("a digest travels over %s TLS, signed in, with its figures", async (tls) => {
    const { smtp, mails } = await mailServer({ secure: tls === "implicit" });
    const site = await mailed({ ...smtp, tls });
    expect(mails).toMatchObject([
      {
        secure: true,
        user: "meter",
        recipients: ["noc@acme.example"],
        from: { name: "Telco Wholesale", address: "meter@telco.example" },
        subject: "Acme Net: Reached 100% of the limit (1), Reached 80% of the limit (1)",
      },
    ]);
    for (const figure of ["31 GB of 30 GB", "103.3%", "93 GB", "$100.00", "63 GB", "$6,300.00", "3.4.F"]) {
      expect(mails[0].text).toContain(figure);
      expect(mails[0].html).toContain(figure);
    }
    expect(rowsOf(mails[0])[1]).toMatchObject({ threshold: "100", used_bytes: "31000000000", overage: "100.00" });
    expect(deliveries(site)).toMatchObject([{ state: "delivered", lastReply: expect.stringMatching(/^250/) }]);
  });

  test("5,000 lines that cross at once are one short e-mail, with all of them attached", async () => {
    const { smtp, mails } = await mailServer();
    const usage = Array.from({ length: 5000 }, (_, at) => [`line-${at}`, 30n * GB + BigInt(at) * 1_000_000n]);
    await deliver(await mailed(smtp, Object.fromEntries(usage)), NOW + 60 * MINUTE_MS);
    expect(mails).toHaveLength(1);
    expect(mails[0].subject).toContain("Reached 100% of the limit (5,000)");
    expect(mails[0].text).toMatch(/and 4,980 more.*comes to \$1,249,750\.00/s);
    expect(mails[0].text.length).toBeLessThan(5000);
    expect(new Set(rowsOf(mails[0]).map((row) => `${row.line} ${row.threshold}`)).size).toBe(10_000);
  });

  test("names with line breaks, HTML or formulas harm neither headers nor body", async () => {
    const { smtp, mails } = await mailServer();
    const name = '=x\r\nBcc: spy@else.example\r\n.\r\n<img src=x onerror="alert(1)">{{name}}';
    const files = { "own/subject.mustache": "{{#warnings}}{{line}}{{/warnings}} {{name}}" };
    const site = testSite({ isps: [{ ...acme(EMAIL), name }], notices: { smtp, templates: "own" } }, files);
    use(site, { [name]: 30n * GB });
    await raise(site);
    await deliver(site);
    const [mail] = mails;
    expect(mail.recipients).toEqual(["noc@acme.example"]);
    expect(mail.headers.map(({ key }) => key)).not.toContain("bcc");
    expect(mail.subject).toMatch(/^=x Bcc: spy@else.example \. <img/);
    expect(mail.text).not.toMatch(/^Bcc:/m);
    expect(mail.html).not.toContain("<img");
    expect(mail.html).toContain("&lt;img");
    expect(rowsOf(mail)[0].line).toBe(`'${name}`);
  });

  test("a retry is the same message, Message-ID and all", async () => {
    const { smtp, mails } = await mailServer({ answer: (nth) => nth === 1 && 451 });
    const site = await mailed(smtp);
    await deliver(site, NOW + MINUTE_MS);
    expect(mails[1].raw).toBe(mails[0].raw);
    expect(mails[1].messageId).toBe(`<${deliveries(site)[0].id}@telco.example>`);
  });

  test("an unknown address fails permanently without affecting others, and the digest can go to the corrected one", async () => {
    const { smtp, mails } = await mailServer();
    const site = await mailed(smtp, undefined, { email: ["nobody@acme.example", "noc@acme.example"] });
    expect(deliveries(site)).toMatchObject([
      { state: "failed", lastReply: expect.stringContaining("550 No such user") },
      { state: "delivered" },
    ]);
    const corrected = resettled(site, { isps: [acme({ email: "billing@acme.example" })], notices: { smtp } });
    for (const address of ["billing@acme.example", "stranger@else.example"]) {
      resendDelivery(site, deliveries(site)[0].id, { actor: "noc", nowMs: NOW }, address);
    }
    await deliver(corrected);
    expect(mails.flatMap(({ recipients }) => recipients)).toEqual(["noc@acme.example", "billing@acme.example"]);
    expect(deliveries(site)[3]).toMatchObject({
      state: "failed",
      lastReply: "the settings do not name this recipient",
    });
  });

  test.each([
    [530, "5.7.0 Authentication required", "pending"],
    [554, "5.7.1 Relay access denied", "pending"],
    [550, "relay not permitted", "pending"],
    [550, "5.1.1 User unknown", "failed"],
  ])("after %i %s for the recipient, the delivery is %s", async (responseCode, words, state) => {
    const onRcptTo = (_address, _session, done) => done(Object.assign(new Error(words), { responseCode }));
    const site = await mailed((await mailServer({ onRcptTo })).smtp);
    expect(deliveries(site)).toMatchObject([{ state, lastReply: expect.stringContaining(words) }]);
  });

  test("the greeting gives the setting, or the host's full name, or else the sender's domain", async () => {
    const { smtp, mails } = await mailServer();
    await mailed({ ...smtp, helo_name: "meter.telco.example" });
    expect(mails).toMatchObject([{ helo: "meter.telco.example" }]);
    const names = ["noc.telco.example", "4f2a9c"].map((host) =>
      heloName({ from: { address: "a@télco.example" } }, host),
    );
    expect(names).toEqual(["noc.telco.example", "xn--tlco-bpa.example"]);
    expect(() => noticeSite({}, { smtp: { ...smtp, helo_name: "a\r\nRSET" } })).toThrow(/helo_name.*not a host name/);
  });

  test("a wrong password is tried again later, and is never repeated back", async () => {
    const { smtp } = await mailServer();
    const site = await mailed({ ...smtp, password: "hunter2" });
    const lastReply = "the server did not accept the username and password (535)";
    expect([deliveries(site), noticesOf(site)[0]]).toMatchObject([[{ lastReply }], { state: "sending" }]);
  });

  test("check signs in, but never to a server that is untrusted or offers no TLS", async () => {
    const [good, plain] = [await mailServer(), await mailServer({ disabledCommands: ["STARTTLS"] })];
    await expect(checkServer({ ...good.smtp, ca: undefined })).rejects.toThrow(/self.signed/);
    await expect(checkServer(plain.smtp)).rejects.toThrow(/refused STARTTLS.*smtp.tls: none/);
    expect([good.signIns, plain.signIns]).toEqual([[], []]);
    expect((await checkServer(good.smtp)).summary).toMatch("over TLS, and accepts meter");
    expect(good.mails).toEqual([]);
  });
});

describe.skipIf(missing("postfix") || process.getuid() !== 0)("through a real Postfix", () => {
  test("a refusal of the relay, the greeting or the sender is tried again, and an unknown recipient is not", async () => {
    const smtp = await postfix({
      smtpd_helo_restrictions: "reject_non_fqdn_helo_hostname",
      smtpd_sender_restrictions: "reject_non_fqdn_sender",
    });
    for (const [changes, email, state, words] of [
      [{}, "noc@acme.example", "pending", /554 5.7.1 .*Relay access denied/],
      [{ helo_name: "meter" }, "nobody@telco.example", "pending", /504 5.5.2 .*Helo command rejected/],
      [
        { from: "meter@telco", helo_name: "a.example" },
        "nobody@telco.example",
        "pending",
        /504 5.5.2 .*Sender address rejected/,
      ],
      [{}, "nobody@telco.example", "failed", /550 5.1.1 .*User unknown/],
    ]) {
      const site = await mailed({ ...smtp, ...changes }, undefined, { email });
      expect(deliveries(site)).toMatchObject([{ state, lastReply: expect.stringMatching(words) }]);
    }
  });
});
