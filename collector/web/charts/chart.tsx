import { useLayoutEffect, useRef, useState } from "preact/hooks";
import uPlot from "uplot";
import { useTheme } from "../data/theme.ts";
import { FactList } from "../ui/card.tsx";
import { optionsOf, type Plot } from "./options.ts";
import type { Band } from "./paint.ts";

interface ChartProps {
  /** What the chart shows, for those who cannot see it. */
  label: string;
  /** It is drawn again whenever this is another object. */
  plot: Plot;
  height: number;
  /** Lets a stretch of time be chosen by dragging. */
  onZoom?: (range: Band) => void;
}

export function Chart({ label, plot, height, onZoom }: ChartProps) {
  const box = useRef<HTMLDivElement>(null);
  const drawn = useRef<uPlot>(null);
  const [index, setIndex] = useState<number | null>(null);
  const theme = useTheme();

  useLayoutEffect(() => {
    const element = box.current;
    if (!element) return;
    const options = optionsOf(plot);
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
    drawn.current = chart;
    const resizing = new ResizeObserver(() => chart.setSize({ width: element.clientWidth, height }));
    resizing.observe(element);
    return () => {
      resizing.disconnect();
      chart.destroy();
    };
  }, [plot, height, onZoom, theme]);

  const pointAt = (at: number) => {
    const timeMs = plot.timesMs[Math.max(0, Math.min(plot.timesMs.length - 1, at))];
    if (timeMs !== undefined) drawn.current?.setCursor({ left: drawn.current.valToPos(timeMs, "x"), top: 1 });
  };
  const onKeyDown = (event: KeyboardEvent) => {
    const from = index ?? plot.timesMs.length;
    const to = { ArrowLeft: from - 1, ArrowRight: from + 1, Home: 0, End: Infinity }[event.key];
    if (to === undefined) return;
    event.preventDefault();
    pointAt(to);
  };
  const hide = () => drawn.current?.setCursor({ left: -10, top: -10 });

  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: the arrow keys read the chart's values
    <figure class="chart" aria-label={label} tabIndex={0} onKeyDown={onKeyDown} onBlur={hide}>
      <div ref={box} />
      <Tip plot={plot} index={index} />
      <Legend plot={plot} />
    </figure>
  );
}

function Tip({ plot, index }: { plot: Plot; index: number | null }) {
  const timeMs = index === null ? undefined : plot.timesMs[index];
  if (index === null || timeMs === undefined) return <div class="chart-tip" aria-live="polite" />;
  const values = plot.traces.map(({ label, values }) => {
    const value = values[index];
    return [label, typeof value === "number" && plot.formatValue(value)];
  });
  const shaded = plot.shadings.filter(({ bands }) => bands.some((band) => band.fromMs <= timeMs && timeMs < band.toMs));
  // It keeps to the half that the pointer is not in.
  const side = timeMs > (plot.range.fromMs + plot.range.toMs) / 2 ? { left: "72px" } : { right: "16px" };
  return (
    <div class="chart-tip" aria-live="polite" style={side}>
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
