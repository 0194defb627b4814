import { useLayoutEffect, useRef, useState } from "preact/hooks";
import uPlot from "uplot";
import { useTheme } from "../data/theme.ts";
import { FactList } from "../ui/card.tsx";
import { type Plot, uplotOptions } from "./options.ts";
import type { Band } from "./paint.ts";

interface ChartProps {
  /** Describes the chart for screen readers. */
  label: string;
  /** The chart is rebuilt whenever this object's identity changes, so memoize it. */
  plot: Plot;
  height: number;
  /** Called when the user drags across a time range. Without it, dragging is off. */
  onZoom?: (range: Band) => void;
}

export function Chart({ label, plot, height, onZoom }: ChartProps) {
  const container = useRef<HTMLDivElement>(null);
  const instance = useRef<uPlot>(null);
  const [index, setIndex] = useState<number | null>(null);
  const theme = useTheme();

  useLayoutEffect(() => {
    const element = container.current;
    if (!element) return;
    const options = uplotOptions(plot);
    const setSelect = (chart: uPlot) => {
      const { left, width } = chart.select;
      if (width > 4) onZoom?.({ fromMs: chart.posToVal(left, "x"), toMs: chart.posToVal(left + width, "x") });
    };
    const chart = new uPlot(
      {
        ...options,
        width: element.clientWidth,
        height,
        cursor: { ...options.cursor, drag: { x: onZoom !== undefined, y: false, setScale: false } },
        hooks: { ...options.hooks, setCursor: [({ cursor }) => setIndex(cursor.idx ?? null)], setSelect: [setSelect] },
      },
      [plot.timesMs, ...plot.traces.map((trace) => trace.values)],
      element,
    );
    instance.current = chart;
    const resizeObserver = new ResizeObserver(() => chart.setSize({ width: element.clientWidth, height }));
    resizeObserver.observe(element);
    return () => {
      resizeObserver.disconnect();
      chart.destroy();
    };
  }, [plot, height, onZoom, theme]);

  const moveCursorTo = (at: number) => {
    const timeMs = plot.timesMs[Math.max(0, Math.min(plot.timesMs.length - 1, at))];
    if (timeMs !== undefined) instance.current?.setCursor({ left: instance.current.valToPos(timeMs, "x"), top: 1 });
  };
  const onKeyDown = (event: KeyboardEvent) => {
    const from = index ?? plot.timesMs.length;
    const to = { ArrowLeft: from - 1, ArrowRight: from + 1, Home: 0, End: Infinity }[event.key];
    if (to === undefined) return;
    event.preventDefault();
    moveCursorTo(to);
  };
  const hide = () => instance.current?.setCursor({ left: -10, top: -10 });

  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: the arrow keys read the chart's values
    <figure class="chart" aria-label={label} tabIndex={0} onKeyDown={onKeyDown} onBlur={hide}>
      <div ref={container} />
      <Tooltip plot={plot} index={index} />
      <Legend plot={plot} />
    </figure>
  );
}

function Tooltip({ plot, index }: { plot: Plot; index: number | null }) {
  const timeMs = index === null ? undefined : plot.timesMs[index];
  if (index === null || timeMs === undefined) return <div class="chart-tooltip" aria-live="polite" />;
  const values = plot.traces.map(({ label, values }) => {
    const value = values[index];
    return [label, typeof value === "number" && plot.formatValue(value)];
  });
  const shaded = plot.shadings.filter(({ bands }) => bands.some((band) => band.fromMs <= timeMs && timeMs < band.toMs));
  // Put the tooltip on the side away from the pointer, so that it does not cover the point.
  const side = timeMs > (plot.range.fromMs + plot.range.toMs) / 2 ? { left: "72px" } : { right: "16px" };
  return (
    <div class="chart-tooltip" aria-live="polite" style={side}>
      <strong>{[plot.formatTime(timeMs), ...shaded.map(({ label }) => label)].join(" · ")}</strong>
      <FactList facts={Object.fromEntries(values)} />
    </div>
  );
}

function Legend({ plot: { traces, shadings, range } }: { plot: Plot }) {
  const inView = (band: Band) => band.toMs > range.fromMs && band.fromMs < range.toMs;
  return (
    <ul class="legend">
      {[...traces, ...shadings.filter(({ bands }) => bands.some(inView))].map(({ label, look, colour }) => (
        <li key={label}>
          <i class={`swatch ${look}`} style={{ color: `var(--${colour})` }} />
          {label}
        </li>
      ))}
    </ul>
  );
}
