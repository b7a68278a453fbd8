// Turns a summary and its clustering into a view: the dots and axes that a page draws.

import { Assigner } from '../../../lib/cluster/assigner.js';
import { farColumnsOf } from '../../../lib/cluster/farColumns.js';
import { traitsOf } from '../../../lib/cluster/traits.js';
import { preciseMedians, withMedians } from '../../../lib/median/nodeMedians.js';
import { massOf, type UncertainNode } from '../../../lib/model/node.js';
import { createRandom } from '../../../lib/model/random.js';
import { contentOf, type Summary } from '../../../lib/model/summary.js';
import {
  columnProjections,
  componentProjections,
  densityProjection,
  extentOf,
  type Dot,
  type Projection,
} from './axes.js';
import { mostOutlying } from './outliers.js';
import { thin } from './thinning.js';
import type { Axis, Packed, ShownResult, View } from '../pageData.js';

const MAX_DOTS = 20_000;
const MIN_DOTS = 500;
/** With many columns fewer nodes are drawn, so that a page stays at a few megabytes. */
const MAX_COORDINATES = 600_000;
const MAX_KEY_LENGTH = 100;
const ORIGIN_SAMPLE = 101;

interface Placed {
  readonly node: UncertainNode;
  readonly mass: number;
  readonly cluster: number;
  readonly distance: number;
  readonly score: number;
}

/** Makes the views of one run, each with its principal components turned like the last's. */
export class ViewMaker {
  private directions?: Float64Array[];

  make(summary: Summary, result: ShownResult, styles: readonly number[]): View {
    const placed = place(contentOf(summary).held(), result);
    const rows = mostOutlying(placed, result);
    const outlying = rows.map(({ item }) => item);
    const groups = result.centers.map((): Placed[] => []);
    for (const item of placed) if (!outlying.includes(item)) groups[item.cluster].push(item);
    const room = Math.max(MIN_DOTS, Math.min(MAX_DOTS, MAX_COORDINATES / result.columns.length));
    const drawn = [...outlying, ...thin(groups, room)];
    const nodes = drawn.map(({ node }) => node);
    const dots = withMedians(nodes, preciseMedians(), result, createRandom()).map(
      (node, at): Dot => ({
        node,
        median: node.median ?? [],
        mass: drawn[at].mass,
      }),
    );
    const hasSources = placed.some(({ node }) => node.source !== placed[0].node.source);
    const keys = nodes.map(({ key }) => (key === undefined ? null : shortKey(key)));
    return {
      result,
      styles,
      axes: this.axes(dots, result),
      dots: {
        count: dots.length,
        thinned: dots.length < placed.length,
        clusters: drawn.map(({ cluster }) => cluster),
        masses: pack(dots.map(({ mass }) => mass)),
        spreads: pack(dots.map(({ node }) => node.spread ?? 0)),
        scores: pack(drawn.map(({ score }) => score)),
        ...(keys.some((key) => key !== null) && { keys }),
      },
      outliers: rows.map(({ item: { node, cluster, distance }, repeats }, dot) => ({
        dot,
        median: dots[dot].median,
        distance,
        key: keys[dot] ?? undefined,
        time: node.time,
        line: node.line,
        source: hasSources ? node.source : undefined,
        repeats,
        far: farColumnsOf(node, result.centers[cluster], result),
      })),
      traits: traitsOf(result),
    };
  }

  private axes(dots: readonly Dot[], result: ShownResult): Axis[] {
    const columns = columnProjections(dots, result.centers, result);
    const kinds = result.geo ? (['latitude', 'longitude'] as const) : [];
    const axes = columns.map((column, at) =>
      axisOf(kinds[at] ?? 'column', result.columns[at], column),
    );
    if (columns.length === 2) return axes;
    if (columns.length === 1) {
      return [...axes, axisOf('density', 'Density', densityProjection(dots, columns[0]))];
    }
    const components = componentProjections(dots, columns, result, this.directions);
    this.directions = components.map(({ direction }) => direction);
    return axes.concat(
      components.map((component, at) => ({
        ...axisOf('component', `Principal component ${at + 1}`, component),
        explained: component.explained,
      })),
    );
  }
}

function place(nodes: readonly UncertainNode[], result: ShownResult): Placed[] {
  const assigner = new Assigner(result);
  try {
    return nodes
      .filter((node) => massOf(node) > 0)
      .map((node, at) => {
        const { cluster, distance, score } = assigner.assign(node, at + 1);
        return { node, mass: massOf(node), cluster, distance, score };
      });
  } finally {
    assigner.release();
  }
}

export function shortKey(key: string): string {
  return key.length > MAX_KEY_LENGTH ? `${key.slice(0, MAX_KEY_LENGTH)}…` : key;
}

function axisOf(kind: Axis['kind'], name: string, projection: Projection): Axis {
  const { positions, spreads, centers } = projection;
  return { kind, name, positions: pack(positions), spreads: pack(spreads), centers };
}

/** Measured from the median of a sample, the bulk keeps its digits however far off a few numbers lie. */
function pack(values: Float64Array | number[]): Packed {
  const [low, high] = extentOf(values);
  if (!(high > low)) return { origin: values[0] ?? 0, unit: 0, floats: '' };
  const pick = (_: unknown, at: number): number =>
    values[Math.floor((at * values.length) / ORIGIN_SAMPLE)];
  const origin = Float64Array.from({ length: ORIGIN_SAMPLE }, pick).sort()[ORIGIN_SAMPLE >> 1];
  const unit = high - low;
  const floats = new Float32Array(values.length);
  for (let at = 0; at < floats.length; at++) floats[at] = (values[at] - origin) / unit;
  return { origin, unit, floats: Buffer.from(floats.buffer).toString('base64') };
}
