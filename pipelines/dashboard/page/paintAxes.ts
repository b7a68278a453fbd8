// Draws the plot's grid, ticks and scale bar.

import { eastOf } from '../view/longitudes.js';
import type { Axis } from '../pageData.js';
import { meters, tickLabels } from './format.js';
import { FONT, type Theme } from './palette.js';
import { roundStep, ticksOf, type Box, type Range, type Viewport } from './viewport.js';

export const METERS_A_DEGREE = 111_195;
export const TICK_FONT = `11px ${FONT}`;
export const TICK_GAP = 7;

interface Tick {
  readonly value: number;
  readonly label: string;
}

function ticksFor(kind: Axis['kind'], range: Range, most: number): Tick[] {
  if (kind === 'density') return [];
  const values = ticksOf(range, most).filter((at) => kind !== 'latitude' || Math.abs(at) <= 90);
  if (kind !== 'latitude' && kind !== 'longitude') {
    return tickLabels(values).map((label, at) => ({ value: values[at], label }));
  }
  const decimals = Math.max(0, -Math.floor(Math.log10(values[1] - values[0] || 1) + 0.01));
  const sides = kind === 'latitude' ? 'NS' : 'EW';
  return values.map((value) => {
    const degrees = eastOf(-180, value);
    const size = Math.abs(degrees).toFixed(decimals);
    return {
      value,
      label: `${size}°${Number(size) % 180 === 0 ? '' : sides[degrees > 0 ? 0 : 1]}`,
    };
  });
}

export function paintGrid(
  context: CanvasRenderingContext2D,
  viewport: Viewport,
  kinds: readonly Axis['kind'][],
  theme: Theme,
): void {
  const { left, top, width, height } = viewport.box;
  context.font = TICK_FONT;
  const widest = Math.max(
    ...ticksFor(kinds[0], viewport.x, width / 60).map(
      ({ label }) => context.measureText(label).width,
    ),
  );
  context.fillStyle = theme.muted;
  context.strokeStyle = theme.grid;
  context.lineWidth = 1;
  context.beginPath();
  context.textAlign = 'center';
  context.textBaseline = 'top';
  for (const { value, label } of ticksFor(
    kinds[0],
    viewport.x,
    width / Math.max(60, widest + 16),
  )) {
    const x = Math.round(viewport.left(value)) + 0.5;
    context.moveTo(x, top);
    context.lineTo(x, top + height);
    const half = context.measureText(label).width / 2;
    if (x > half && x + half < left + width) context.fillText(label, x, top + height + TICK_GAP);
  }
  context.textAlign = 'right';
  context.textBaseline = 'middle';
  for (const { value, label } of verticalTicks(kinds[1], viewport)) {
    const y = Math.round(viewport.top(value)) + 0.5;
    context.moveTo(left, y);
    context.lineTo(left + width, y);
    context.fillText(label, left - TICK_GAP, y);
  }
  context.rect(left + 0.5, top + 0.5, width - 1, height - 1);
  context.stroke();
}

export function verticalTicks(kind: Axis['kind'], { y, box }: Viewport): Tick[] {
  return ticksFor(kind, y, box.height / 45);
}

function scaleBarLength({ yScale }: Viewport): number {
  return roundStep((45 * METERS_A_DEGREE) / yScale);
}

/** The scale bar with its text. */
export function scaleBarBox(viewport: Viewport): Box {
  const { box, yScale } = viewport;
  const width = (scaleBarLength(viewport) * yScale) / METERS_A_DEGREE;
  return { left: box.left + 14, top: box.top + box.height - 30, width, height: 18 };
}

export function paintScaleBar(
  context: CanvasRenderingContext2D,
  viewport: Viewport,
  theme: Theme,
): void {
  const { left, top, width, height } = scaleBarBox(viewport);
  context.fillStyle = theme.ink;
  context.fillRect(left, top + height - 2, width, 2);
  context.font = TICK_FONT;
  context.textAlign = 'left';
  context.textBaseline = 'top';
  context.fillText(meters(scaleBarLength(viewport)), left, top + 1);
}
