import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { adjust, billed, exported, report, sell } from "../../../support/month-end.ts";
import { putLine, testSite } from "../../../support/site.ts";

const MARCH = { period: "2025-03" };

test("CSV and JSON hold the same records, with the standard fields in order", async () => {
  const site = testSite();
  sell(site, 'a,"b";c');
  report(site, "t1", 'a,"b";c', "2025-03-10T00:00Z", "2025-03-13T00:00Z");
  const csv = await exported(site, MARCH);
  const { records } = await billed(site, "2025-03");
  expect(csv.split("\n")[0]).toBe(
    "id,period,isp,line,kind,direction,quantity,unit,limit,rate,amount,clause,reference,note",
  );
  expect(parse(csv).slice(1)).toEqual(records.map((record) => Object.values(record).map((value) => value ?? "")));
  expect(records[0]).toMatchObject({ quantity: "0", limit: "30000000000", amount: "0.00", rate: null });
});

test("text never becomes a formula, and negative amounts stay numbers", async () => {
  const site = testSite();
  putLine(site, "=1+1");
  adjust(site, "-2", "2025-03", "-5", "=1+1");
  const rows = parse(await exported(site, MARCH), { columns: true });
  expect(rows.at(-1)).toMatchObject({ line: "'=1+1", reference: "'-2", amount: "-5.00" });
});

test("control totals count the records exported, and one ISP's bill contains no other ISP's records", async () => {
  const site = testSite({ isps: ["other", "acme"].map((id) => ({ id, tariff: "randolph-2020" })) });
  sell(site, "a");
  sell(site, "secret", { isp: "other" });
  report(site, "t1", "a", "2025-03-10T00:00Z", "2025-03-13T00:00Z");
  expect((await billed(site, "2025-03", { kinds: ["transfer", "credit"] })).totals).toMatchObject([
    { isp: "acme", count: 3, amount: "-7.04" },
    { isp: "other", count: 2, amount: "0.00" },
  ]);
  expect(await exported(site, { ...MARCH, isp: "acme" }, "json")).not.toMatch(/secret|other/);
});

test("without a period, each ISP's current period is billed", async () => {
  const site = testSite({ isps: [1, 25].map((day) => ({ id: `day-${day}`, tariff: "randolph-2020", bill_day: day })) });
  expect((await billed(site, undefined)).totals.map(({ period }) => period)).toEqual(["2025-08", "2025-07"]);
});

test("the settings name and order the columns, and give kinds their codes", async () => {
  const site = testSite({
    export: { columns: { amount: "Amt", line: "Circuit", kind: "Code" }, codes: { line: "0100" } },
  });
  sell(site, "a");
  expect(await exported(site, MARCH)).toBe("Amt,Circuit,Code\n0.00,a,transfer\n0.00,a,transfer\n70.42,a,0100\n");
  expect((await billed(site, "2025-03")).records.at(-1)).toEqual({ Amt: "70.42", Circuit: "a", Code: "0100" });
});

test.each([
  [{ columns: { price: "Amt" } }, '"price" is not a field'],
  [{ columns: { id: "Key", line: "Key" } }, 'two columns are called "Key"'],
  [{ codes: { fee: "F" } }, '"fee" is not a kind'],
])("the mapping %j is refused", (mapping, cause) => {
  expect(() => testSite({ export: mapping })).toThrow(cause);
});
