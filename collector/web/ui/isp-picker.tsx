import { useView } from "../data/router.ts";
import { ispOptions, session } from "../data/session.ts";
import { Picker } from "./filters.tsx";

/** Filters the view by ISP. Hidden when the user can see fewer than two. */
export function IspPicker() {
  const [{ isp = "" }, change] = useView();
  if (session().isps.length < 2) return null;
  const options = [{ value: "", label: "All ISPs" }, ...ispOptions()];
  return <Picker label="ISP" value={isp} options={options} onChange={(value) => change({ isp: value })} />;
}
