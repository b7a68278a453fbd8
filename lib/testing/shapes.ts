// Turns generated integers into nodes with the traits that reducers tend to get wrong.
import { buildNode, type UncertainNode } from '../model/node.js';

export const SHAPES = [
  'fractions',
  'duplicates',
  'collinear',
  'hugeOffset',
  'wideWeights',
  'partial',
  'sorted',
  'farCluster',
] as const;

/** A trait of data that reducers tend to get wrong. A stream may have several. */
export type Shape = (typeof SHAPES)[number];

/** Coordinates lie within ± this, until a shape moves them. */
export const EXTENT = 100;
export const MAX_MAGNITUDE = 6;

/** A node as small integers, which shrink well. Shapes decide which of its fields count. */
export interface Draft {
  readonly points: readonly (readonly number[])[];
  /** The relative probability of each point. */
  readonly odds: readonly number[];
  /** The power of ten of its weight. */
  readonly magnitude: number;
  /** The tenths by which its total probability falls short of 1. */
  readonly shortfall: number;
}

export interface Arrangement {
  readonly dimension: number;
  readonly shapes: readonly Shape[];
  /** With duplicates, how many different nodes there are. */
  readonly distinct: number;
  /** With a far cluster, its count of nodes. */
  readonly farCount: number;
}

const HUGE_OFFSET = 1e12;

/** The nodes that the drafts become under a layout's shapes. */
export function shapeNodes(drafts: readonly Draft[], layout: Arrangement): UncertainNode[] {
  const { dimension, shapes, distinct } = layout;
  const has = (shape: Shape): boolean => shapes.includes(shape);
  const farCount = has('farCluster') ? Math.min(layout.farCount, drafts.length >> 1) : 0;
  // So far that one node there costs more than all the others together.
  const farAway = 100 * EXTENT * 10 ** Math.ceil(Math.log10(drafts.length + 1));
  const heaviest = drafts.reduce((most, { magnitude }) => Math.max(most, magnitude), -Infinity);
  const firstFar = (drafts.length - farCount + 1) >> 1;

  const nodes = drafts.map((draft, index) => {
    const { points, odds } = has('duplicates') ? drafts[index % distinct] : draft;
    const isFar = index >= firstFar && index < firstFar + farCount;
    const coordinates = points.flatMap((point) =>
      Array.from({ length: dimension }, (_, column) => {
        const near = has('collinear') ? point[0] * (column + 1) : point[column];
        const far = isFar ? farAway * (column + 1) : 0;
        return (has('fractions') ? near / 10 : near) + far + (has('hugeOffset') ? HUGE_OFFSET : 0);
      }),
    );
    const realized = has('partial') ? (10 - draft.shortfall) / 10 : 1;
    const allOdds = odds.reduce((sum, one) => sum + one);
    return buildNode(coordinates, points.length, dimension, {
      weight: has('wideWeights') ? Number(`1e${isFar ? heaviest : draft.magnitude}`) : 1,
      probabilities: odds.map((one) => (realized * one) / allOdds),
    });
  });
  return has('sorted') ? nodes.sort((a, b) => a.coordinates[0] - b.coordinates[0]) : nodes;
}
