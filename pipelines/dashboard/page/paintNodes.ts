// Draws the plot's nodes and their spreads.

import { colorOf, traceMark, type Theme } from './palette.js';
import type { OpenAxis, Scene } from './scene.js';
import type { Viewport } from './viewport.js';

/** The share of the plot that the dots would cover if none overlapped. */
const INK = 0.11;
const RADIUS = { least: 1, usualLeast: 1.3, usualMost: 5, most: 14 };
/** Spreads may cover the plot this many times over. More would be a slow, even wash. */
const SPREAD_LAYERS = 7;
const MAX_SPREADS = 2500;
const DIMMED = 0.1;

/** All that decides what the plot looks like. */
export interface Picture {
  readonly scene: Scene;
  readonly x: OpenAxis;
  readonly y: OpenAxis;
  readonly viewport: Viewport;
  readonly theme: Theme;
  /** The index of the cluster that is picked out. */
  readonly focus?: number;
}

type Context = CanvasRenderingContext2D;

export function dotPixel({ x, y, viewport }: Picture, dot: number): [number, number] {
  return [viewport.left(x.positions[dot]), viewport.top(y.positions[dot])];
}

function traceSpread(context: Context, picture: Picture, dot: number): void {
  const [across, up] = spreadRadii(picture, dot);
  context.beginPath();
  context.ellipse(...dotPixel(picture, dot), across, up, 0, 0, 2 * Math.PI);
}

function spreadRadii({ x, y, viewport }: Picture, dot: number): [number, number] {
  const radius = (pixels: number): number => Math.min(1e4, Math.max(1.5, pixels));
  return [radius(x.spreads[dot] * viewport.xScale), radius(y.spreads[dot] * viewport.yScale)];
}

/** Gives whether some were left out. */
export function paintSpreads(context: Context, picture: Picture): boolean {
  const { scene, viewport, theme, focus } = picture;
  const { dots, styles } = scene.view;
  const plotArea = viewport.box.width * viewport.box.height;
  let layers = 0;
  const shown = scene.order.filter((dot) => {
    if (focus !== undefined && dots.clusters[dot] !== focus) return false;
    const [across, up] = spreadRadii(picture, dot);
    if (Math.max(across, up) < 2 || !viewport.shows(...dotPixel(picture, dot))) return false;
    layers += Math.min(1, (Math.PI * across * up) / plotArea);
    return true;
  });
  const stride = Math.max(1, layers / SPREAD_LAYERS, shown.length / MAX_SPREADS);
  context.globalAlpha = Math.min(0.16, Math.max(0.025, 0.07 / Math.sqrt(layers / stride)));
  for (let at = 0; at < shown.length; at += stride) {
    const dot = shown[Math.floor(at)];
    context.fillStyle = colorOf(theme, styles[dots.clusters[dot]]);
    traceSpread(context, picture, dot);
    context.fill();
  }
  context.globalAlpha = 1;
  return stride > 1;
}

export function paintDots(context: Context, picture: Picture): void {
  const { scene, viewport, theme, focus } = picture;
  const { dots, styles } = scene.view;
  const shown = scene.order.filter((dot) => viewport.shows(...dotPixel(picture, dot), RADIUS.most));
  const meanMass = shown.reduce((sum, dot) => sum + scene.masses[dot], 0) / shown.length;
  const fair = Math.sqrt((INK * viewport.box.width * viewport.box.height) / Math.PI / shown.length);
  const usual = Math.min(RADIUS.usualMost, Math.max(RADIUS.usualLeast, fair));
  const radiusOf = (dot: number): number =>
    Math.min(RADIUS.most, Math.max(RADIUS.least, usual * Math.sqrt(scene.masses[dot] / meanMass)));
  let color = '';
  for (const dot of shown) {
    const cluster = dots.clusters[dot];
    const own = colorOf(theme, styles[cluster]);
    if (own !== color) context.fillStyle = color = own;
    context.globalAlpha = focus === undefined || cluster === focus ? 0.72 : DIMMED;
    traceMark(context, styles[cluster], ...dotPixel(picture, dot), radiusOf(dot));
    context.fill();
  }
  context.globalAlpha = 0.7;
  context.strokeStyle = theme.ink;
  context.lineWidth = 1;
  for (const { dot } of scene.view.outliers) {
    if (focus !== undefined && dots.clusters[dot] !== focus) continue;
    context.beginPath();
    context.arc(...dotPixel(picture, dot), radiusOf(dot) + 3.5, 0, 2 * Math.PI);
    context.stroke();
  }
  context.globalAlpha = 1;
}

/** One node, with its spread and the way to its center. */
export function paintHighlight(context: Context, picture: Picture, dot: number): void {
  const { scene, x, y, viewport, theme } = picture;
  const cluster = scene.view.dots.clusters[dot];
  const style = scene.view.styles[cluster];
  context.strokeStyle = theme.ink;
  context.lineWidth = 1;
  traceSpread(context, picture, dot);
  context.stroke();
  context.beginPath();
  context.moveTo(...dotPixel(picture, dot));
  context.lineTo(viewport.left(x.centers[cluster]), viewport.top(y.centers[cluster]));
  context.setLineDash([3, 3]);
  context.stroke();
  context.setLineDash([]);
  traceMark(context, style, ...dotPixel(picture, dot), 4.5);
  context.fillStyle = colorOf(theme, style);
  context.fill();
  context.stroke();
}
