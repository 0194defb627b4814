import { ChevronLeft, ChevronRight } from "lucide-preact";
import { addPeriods } from "../../../rules/periods.ts";
import { useView } from "../../data/router.ts";
import { nowMs, periodTitle } from "../../format/time.ts";
import { Button } from "../../ui/button.tsx";
import type { Line } from "./model.ts";

export function PeriodStepper({ line: { period, spans } }: { line: Line }) {
  const [, change] = useView();
  const step = (months: number) => () => change({ period: addPeriods(period.name, months), from: null, to: null });
  const earliest = spans.every(({ start }) => start >= period.first);
  const latest = Date.parse(period.end) > nowMs();
  return (
    <div class="stepper">
      <Button look="quiet" icon={ChevronLeft} label="Previous period" disabled={earliest} onClick={step(-1)} />
      <span aria-live="polite">{periodTitle(period.name)}</span>
      <Button look="quiet" icon={ChevronRight} label="Next period" disabled={latest} onClick={step(1)} />
    </div>
  );
}
