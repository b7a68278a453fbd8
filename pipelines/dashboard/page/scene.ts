// Unpacks a view's numbers for drawing.

import type { Axis, Packed, View } from '../pageData.js';
import { columnName, figure, meters } from './format.js';

/** An axis with its numbers unpacked. */
export interface OpenAxis extends Omit<Axis, 'positions' | 'spreads'> {
  readonly positions: Float64Array;
  readonly spreads: Float64Array;
}

/** A view, ready to be drawn. */
export class Scene {
  readonly masses: Float64Array;
  readonly spreads: Float64Array;
  readonly scores: Float64Array;
  /** The dots, heaviest first, so that small ones are drawn on top. */
  readonly order: Uint32Array;
  /** What the page calls each axis. The columns come first. */
  readonly names: readonly string[];
  private readonly opened = new Map<number, OpenAxis>();

  constructor(readonly view: View) {
    const { count, masses, spreads, scores } = view.dots;
    const columns = shortNames(view.result.columns);
    this.names = view.axes.map(({ name }, at) => columns[at] ?? name);
    this.masses = unpack(masses, count);
    this.spreads = unpack(spreads, count);
    this.scores = unpack(scores, count);
    this.order = Uint32Array.from(this.masses.keys()).sort(
      (a, b) => this.masses[b] - this.masses[a],
    );
  }

  axis(index: number): OpenAxis {
    const { count } = this.view.dots;
    const packed = this.view.axes[index];
    const axis = this.opened.get(index) ?? {
      ...packed,
      name: this.names[index],
      positions: unpack(packed.positions, count),
      spreads: unpack(packed.spreads, count),
    };
    this.opened.set(index, axis);
    return axis;
  }

  /** A distance or a cost, in the unit of the space. */
  length(value: number): string {
    return this.view.result.geo ? meters(value) : figure(value);
  }
}

/** JSON paths lose the start that all of them share. */
function shortNames(columns: readonly string[]): string[] {
  let shared = columns[0];
  while (!columns.every((name) => name.startsWith(shared))) shared = shared.slice(0, -1);
  // A dot before a digit, as in PM2.5, is no step of a path.
  const start = shared.lastIndexOf('.') + 1;
  const paths = columns.length > 1 && columns.every((name) => /^\p{L}/u.test(name.slice(start)));
  return columns.map((name) => columnName(name.slice(paths ? start : 0)));
}

function unpack({ origin, unit, floats }: Packed, count: number): Float64Array {
  const values = new Float64Array(count).fill(origin);
  const text = atob(floats);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  new Float32Array(bytes.buffer).forEach((float, at) => (values[at] += unit * float));
  return values;
}
