// Canvas drawing for charts. A canvas cannot use CSS, so this resolves the theme's colours and draws the shading.
import type uPlot from "uplot";

export type Colour = "down" | "up" | "soft" | "muted" | "border" | "bad-mark" | "warn-mark";

/** A time range. */
export interface Band {
  fromMs: number;
  toMs: number;
}

export interface Shading {
  label: string;
  colour: Colour;
  look: "solid-band" | "hatched-band" | "capped-band";
  bands: Band[];
}

export function colourOf(name: Colour, opacity = 1): string {
  const probe = document.body.appendChild(document.createElement("i"));
  probe.style.color = `var(--${name})`;
  const { color } = getComputedStyle(probe);
  probe.remove();
  return color.replace(/^rgb\((.*)\)$/, `rgba($1, ${opacity})`);
}

const MIN_WIDTH_PX = 2;
const CAP_PX = 5;
const HATCH_PX = 6;

export function shade(plot: uPlot, { colour, look, bands }: Shading): void {
  const { ctx, bbox } = plot;
  const area = new Path2D();
  for (const { fromMs, toMs } of bands) {
    const [from, to] = [plot.valToPos(fromMs, "x", true), plot.valToPos(toMs, "x", true)];
    const [left, right] = [Math.max(bbox.left, from), Math.min(bbox.left + bbox.width, to)];
    if (right >= left) area.rect(left, bbox.top, Math.max(MIN_WIDTH_PX * devicePixelRatio, right - left), bbox.height);
  }
  ctx.save();
  ctx.fillStyle = colourOf(colour, look === "solid-band" ? 0.22 : 0.08);
  ctx.fill(area);
  ctx.clip(area);
  if (look === "capped-band") {
    ctx.fillStyle = colourOf(colour);
    ctx.fillRect(bbox.left, bbox.top, bbox.width, CAP_PX * devicePixelRatio);
  } else if (look === "hatched-band") {
    ctx.beginPath();
    for (let x = bbox.left; x < bbox.left + bbox.width + bbox.height; x += HATCH_PX * devicePixelRatio) {
      ctx.moveTo(x, bbox.top);
      ctx.lineTo(x - bbox.height, bbox.top + bbox.height);
    }
    ctx.strokeStyle = colourOf(colour, 0.4);
    ctx.lineWidth = devicePixelRatio;
    ctx.stroke();
  }
  ctx.restore();
}
