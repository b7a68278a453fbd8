// Maps data coordinates to pixels, and chooses ranges and ticks.

import { extentOf } from '../view/axes.js';

export type Range = readonly [low: number, high: number];

/** A part of the plane, in the units of the two axes. */
export interface Region {
  readonly x: Range;
  readonly y: Range;
}

/** In CSS pixels. */
export interface Box {
  readonly left: number;
  readonly top: number;
  readonly width: number;
  readonly height: number;
}

const PADDING = 0.06;
/** A double tells no closer positions apart than about this share of their size. */
const FINEST = 1e-13;

const span = ([low, high]: Range): number => high - low;
const middle = ([low, high]: Range): number => low + (high - low) / 2;
const around = (center: number, width: number): Range => [center - width / 2, center + width / 2];

/** A range with some room about the values. `fallback` is its width if they are all the same. */
export function rangeOf(values: readonly number[], fallback?: number): Range {
  const extent = extentOf(values);
  const size = Math.abs(middle(extent));
  const width = span(extent) > FINEST * size ? span(extent) : (fallback ?? (size / 5 || 2));
  return around(middle(extent), width * (1 + 2 * PADDING));
}

/** Keeps a live picture still for as long as the old range fits the new one well. */
export function steadied(old: Range | undefined, next: Range): Range {
  if (!old) return next;
  const slack = (span(next) * PADDING) / 2;
  const holds = old[0] <= next[0] + slack && old[1] >= next[1] - slack;
  return holds && span(next) > 0.7 * span(old) ? old : next;
}

/** The length of a degree of longitude amid these latitudes, in degrees of latitude. */
function longitudeScale(latitudes: Range): number {
  return Math.max(1e-3, Math.cos((middle(latitudes) * Math.PI) / 180));
}

/** Maps a region onto a box. On a map the region is widened until it is in proportion. */
export class Viewport implements Region {
  readonly x: Range;
  readonly y: Range;
  /** Pixels a unit. */
  readonly xScale: number;
  readonly yScale: number;

  constructor(
    { x, y }: Region,
    readonly box: Box,
    readonly geo: boolean,
  ) {
    if (geo) {
      const squeeze = longitudeScale(y);
      const degrees = Math.max((span(x) * squeeze) / box.width, span(y) / box.height);
      x = around(middle(x), (degrees * box.width) / squeeze);
      y = around(middle(y), degrees * box.height);
    }
    this.x = x;
    this.y = y;
    this.xScale = box.width / span(x);
    this.yScale = box.height / span(y);
  }

  left(value: number): number {
    return this.box.left + (value - this.x[0]) * this.xScale;
  }

  top(value: number): number {
    return this.box.top + (this.y[1] - value) * this.yScale;
  }

  shows(left: number, top: number, margin = 0): boolean {
    const x = left - this.box.left;
    const y = top - this.box.top;
    const { width, height } = this.box;
    return x >= -margin && x <= width + margin && y >= -margin && y <= height + margin;
  }

  /** The region after zooming in by `factor` about a pixel, and then moving by some pixels. */
  moved(factor: number, [left, top]: readonly number[], [right, down] = [0, 0]): Region {
    const zoom = (range: Range, pivot: number, shift: number): Range => [
      pivot + (range[0] - pivot) / factor - shift,
      pivot + (range[1] - pivot) / factor - shift,
    ];
    const x = zoom(this.x, this.x[0] + (left - this.box.left) / this.xScale, right / this.xScale);
    const y = zoom(this.y, this.y[1] - (top - this.box.top) / this.yScale, -down / this.yScale);
    const usable = (range: Range): boolean =>
      span(range) > Math.max(1e-300, FINEST * Math.abs(middle(range))) && span(range) < 1e300;
    const onGlobe = !this.geo || Math.abs(middle(y)) <= 90;
    return usable(x) && usable(y) && onGlobe ? { x, y } : this;
  }
}

/** The least of 1, 2, 5, 10, 20 and so on that is at least `least`. */
export function roundStep(least: number): number {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((multiple) => multiple * power >= least) ?? 10);
}

export function ticksOf(range: Range, most: number): number[] {
  const step = roundStep(span(range) / Math.max(2, most));
  const first = Math.ceil(range[0] / step);
  const length = Math.floor(range[1] / step) - first + 1;
  return Array.from({ length }, (_, at) => (first + at) * step + 0);
}
