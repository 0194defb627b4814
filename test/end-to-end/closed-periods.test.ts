import { expect, test } from "vitest";
import { attempt } from "../support/processes.ts";
import { scratch } from "../support/scratch.ts";

const settings = (more) => ({ timezone: "UTC", isps: [{ id: "acme", tariff: "randolph-2020", ...more }] });
const LINES = "line,isp,device,port,down,up,start\na,acme,d,1,10 Mbps,1 Mbps,";

test("commands give their dollars beforehand, restate a period, and export a month's bill", async () => {
  const home = scratch({
    "linemeter.yaml": settings(),
    "discounted.yaml": settings({ discount: "10%" }),
    "lines.csv": `${LINES}2024-01-01`,
    "new.csv": `${LINES}2025-04-15`,
  });
  async function run(words) {
    const { code, stdout, stderr } = await attempt(home.folder, words.split(" "));
    expect(code, stderr).toBe(0);
    return { stdout, said: stdout + stderr };
  }
  await run("import lines lines.csv");
  await run("close --period 2025-03");
  const { stdout } = await run("import lines new.csv --dry-run --format json");
  expect(JSON.parse(stdout).corrections).toMatchObject([{ period: "2025-03", amount: "-70.42", shown_in: "2025-04" }]);
  expect((await run("lines end a --on 2025-01-31 --dry-run")).said).toContain("would be corrected by -$70.42");
  expect((await run("order add o1 --line a --direction up --amount 1GB --from 2025-03")).said).toContain(
    "is corrected by $100.00",
  );
  await run("order end o1 --through 2025-03");

  expect((await run("-c discounted.yaml restate apply --reason Agreed")).said).toContain("by today's settings: -$7.04");
  await run("-c discounted.yaml close --period 2025-04 --advance");
  const bill = async (flags) => JSON.parse((await run(`-c discounted.yaml bill --format json ${flags}`)).stdout).totals;
  expect(await bill("--closed --with-advance")).toMatchObject([
    { amount: "70.42" },
    { part: "advance", amount: "63.38" },
  ]);
  expect(await bill("--period 2025-04 --kind capacity --with-corrections")).toMatchObject([{ amount: "100.00" }]);
});
