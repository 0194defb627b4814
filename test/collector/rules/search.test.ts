import { expect, test } from "vitest";
import { searchFor } from "../../../collector/rules/search.ts";

const LINES = [
  { line: "L-100", device: "east", port: "adsl 0/1/12", subscriber: "DOE, JANE", phone: "(336) 555-0101" },
  { line: "L-200", device: "east", port: "adsl 0/11/2", subscriber: "José O’Neil", address: "12-14 Elm St." },
  { line: "5%", device: "west", port: "p", phone: "+1 336.555.0112" },
];

test.each([
  ["l100", ["L-100"]],
  ["jane doe", ["L-100"]],
  ["jane elm", []],
  ["jose o'neil", ["L-200"]],
  ["12/14 elm st", ["L-200"]],
  ["3365550101", ["L-100"]],
  ["1-336-555-0101", ["L-100"]],
  ["336 555 0112", ["5%"]],
  ["doe 555-0101", ["L-100"]],
  ["0-1-12", ["L-100"]],
  ["11/2", ["L-200"]],
  ["%", ["5%"]],
  ["", ["L-100", "L-200", "5%"]],
])("a search for %j finds %j", (query, found) => {
  expect(LINES.filter(searchFor(query)).map(({ line }) => line)).toEqual(found);
});
