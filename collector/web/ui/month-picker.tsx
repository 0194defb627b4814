import { addPeriods } from "../../rules/periods.ts";
import { useView } from "../data/router.ts";
import { periodOption, today } from "../format/time.ts";
import { Picker } from "./filters.tsx";

const MONTHS_OFFERED = 13;

/** Sets the `month` query parameter, which is omitted for the current month. */
export function MonthPicker() {
  const [{ month = "" }, change] = useView();
  const options = Array.from({ length: MONTHS_OFFERED }, (_, back) => {
    const option = periodOption(addPeriods(today().slice(0, 7), -back));
    return back === 0 ? { ...option, value: "" } : option;
  });
  return <Picker label="Month" value={month} options={options} onChange={(month) => change({ month })} />;
}
