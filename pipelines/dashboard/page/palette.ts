// The colors and marks that tell clusters apart, in the light and the dark theme.

import { COLOR_COUNT } from '../view/styles.js';
import { element } from './dom.js';

export interface Theme {
  readonly surface: string;
  readonly ink: string;
  readonly muted: string;
  readonly grid: string;
  readonly land: string;
  readonly coast: string;
  readonly colors: readonly string[];
}

export const FONT = '-apple-system, BlinkMacSystemFont, "Segoe UI", Roboto, Arial, sans-serif';

/** The colors of the style sheet, as they are now, for what is drawn on a canvas. */
export function currentTheme(): Theme {
  const style = getComputedStyle(document.documentElement);
  const read = (name: string): string => style.getPropertyValue(`--${name}`).trim();
  return {
    surface: read('surface'),
    ink: read('ink'),
    muted: read('muted'),
    grid: read('line'),
    land: read('land'),
    coast: read('coast'),
    colors: Array.from({ length: COLOR_COUNT }, (_, at) => read(`cluster-${at}`)),
  };
}

export function onThemeChange(redraw: () => void): void {
  matchMedia('(prefers-color-scheme: dark)').addEventListener('change', redraw);
}

export const colorOf = (theme: Theme, style: number): string => theme.colors[style % COLOR_COUNT];

/** Corners of the marks that follow the circle. Each has about the area of the unit circle. */
const POLYGONS = [
  [0, -1.45, 1.35, 0.9, -1.35, 0.9],
  [-0.88, -0.88, 0.88, -0.88, 0.88, 0.88, -0.88, 0.88],
  [0, -1.3, 1.2, 0, 0, 1.3, -1.2, 0],
  [0, 1.45, 1.35, -0.9, -1.35, -0.9],
];

/** Undefined for the circle. */
function polygonOf(style: number): readonly number[] | undefined {
  return POLYGONS[(Math.floor(style / COLOR_COUNT) % (POLYGONS.length + 1)) - 1];
}

export function traceMark(
  context: CanvasRenderingContext2D,
  style: number,
  x: number,
  y: number,
  radius: number,
): void {
  const corners = polygonOf(style);
  context.beginPath();
  if (!corners) return context.arc(x, y, radius, 0, 2 * Math.PI);
  for (let at = 0; at < corners.length; at += 2) {
    context.lineTo(x + radius * corners[at], y + radius * corners[at + 1]);
  }
  context.closePath();
}

/** A cluster's mark, to stand in text. */
export function markElement(style: number): HTMLElement {
  const mark = element('i', { class: 'mark' });
  const corners = polygonOf(style)?.map((part, at) => `${50 + 34 * part}%${at % 2 ? ',' : ''}`);
  mark.style.background = `var(--cluster-${style % COLOR_COUNT})`;
  mark.style.clipPath = corners ? `polygon(${corners.join(' ').slice(0, -1)})` : 'circle(36%)';
  return mark;
}
