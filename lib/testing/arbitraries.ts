// fast-check's generators for readings, nodes and streams of them.
import fc, { type Arbitrary } from 'fast-check';
import { ArgumentCheck } from '../model/arguments.js';
import { realizations, type UncertainNode } from '../model/node.js';
import { describeNode, describeNodes } from './describe.js';
import { EXTENT, MAX_MAGNITUDE, shapeNodes, SHAPES } from './shapes.js';
import type { Draft, Arrangement, Shape } from './shapes.js';

export const MAX_DIMENSION = 4;
export const MAX_DRAFT_REALIZATIONS = 4;

/** The options of `arbitraryReading`. */
export interface ArbitraryReadingOptions {
  /** The count of coordinates. Default: any from 1 to 4. */
  readonly dimension?: number;
  /** The shapes that may occur, each in about a third of the values. Default: all. */
  readonly shapes?: readonly Shape[];
}

/** The options of `arbitraryNode`. */
export interface ArbitraryNodeOptions extends ArbitraryReadingOptions {
  /** The most realizations of a node. Default: 4. */
  readonly maxRealizations?: number;
}

/** The options of `arbitraryReadings`. */
export interface ArbitraryReadingsOptions extends ArbitraryReadingOptions {
  /** The least count of items. Default: 1. */
  readonly minLength?: number;
  /** The greatest count of items. Default: 50 more than `minLength`. */
  readonly maxLength?: number;
}

/** The options of `arbitraryStream`. */
export interface ArbitraryStreamOptions extends ArbitraryNodeOptions, ArbitraryReadingsOptions {}

const READING_OPTIONS = ['dimension', 'shapes'];
const LENGTH_OPTIONS = ['minLength', 'maxLength'];

/**
 * One reading, as an array of numbers.
 *
 * @example
 * fc.assert(fc.property(arbitraryReading({ dimension: 3 }), (reading) => reading.length === 3));
 */
export function arbitraryReading(options: ArbitraryReadingOptions = {}): Arbitrary<number[]> {
  checkOptions('arbitraryReading', options, READING_OPTIONS);
  return arbitraryReadings({ ...options, maxLength: 1 }).map(([reading]) => reading);
}

/**
 * A stream of readings of one dimension, as `toNodes` takes them.
 *
 * @example
 * arbitraryReadings({ minLength: 10, shapes: ['duplicates', 'hugeOffset'] });
 */
export function arbitraryReadings(options: ArbitraryReadingsOptions = {}): Arbitrary<number[][]> {
  checkOptions('arbitraryReadings', options, [...READING_OPTIONS, ...LENGTH_OPTIONS]);
  return streams({ ...options, maxRealizations: 1 }).map((nodes) => nodes.flatMap(realizations));
}

/**
 * One node of positive mass. It shrinks toward a certain node of weight 1 at the origin.
 *
 * @example
 * arbitraryNode({ dimension: 2, maxRealizations: 10 });
 */
export function arbitraryNode(options: ArbitraryNodeOptions = {}): Arbitrary<UncertainNode> {
  checkOptions('arbitraryNode', options, [...READING_OPTIONS, 'maxRealizations']);
  return streams({ ...options, maxLength: 1 }).map((nodes) =>
    printedAs(nodes[0], () => describeNode(nodes[0])),
  );
}

/**
 * A stream of nodes of one dimension and of positive mass. It shrinks by losing shapes, columns,
 * nodes and realizations.
 *
 * @example
 * arbitraryStream({ minLength: 20, shapes: ['wideWeights', 'farCluster'] });
 */
export function arbitraryStream(options: ArbitraryStreamOptions = {}): Arbitrary<UncertainNode[]> {
  const known = [...READING_OPTIONS, ...LENGTH_OPTIONS, 'maxRealizations'];
  checkOptions('arbitraryStream', options, known);
  return streams(options).map((nodes) => printedAs(nodes, () => describeNodes(nodes)));
}

function streams(options: ArbitraryStreamOptions): Arbitrary<UncertainNode[]> {
  const { minLength = 1, maxLength = minLength + 50 } = options;
  const drafts = fc.array(draft(options), { minLength, maxLength, size: 'max' });
  return fc.tuple(layout(options), drafts).map(([chosen, drawn]) => shapeNodes(drawn, chosen));
}

export function layout({
  dimension,
  shapes = SHAPES,
}: ArbitraryReadingOptions): Arbitrary<Arrangement> {
  const chosen = fc.tuple(...shapes.map(() => fc.noBias(fc.integer({ min: 0, max: 2 }))));
  return fc.record({
    shapes: chosen.map((rolls) => shapes.filter((_, index) => rolls[index] === 2)),
    dimension: fc.integer({ min: dimension ?? 1, max: dimension ?? MAX_DIMENSION }),
    distinct: fc.integer({ min: 1, max: 5 }),
    farCount: fc.integer({ min: 1, max: 3 }),
  });
}

function draft(options: ArbitraryNodeOptions): Arbitrary<Draft> {
  const { dimension = MAX_DIMENSION, maxRealizations = MAX_DRAFT_REALIZATIONS } = options;
  const coordinate = fc.integer({ min: -EXTENT, max: EXTENT });
  const point = fc.array(coordinate, { minLength: dimension, maxLength: dimension });
  return fc
    .record({
      rows: fc.array(fc.tuple(point, fc.integer({ min: 1, max: 9 })), {
        minLength: 1,
        maxLength: maxRealizations,
        size: 'max',
      }),
      magnitude: fc.integer({ min: -MAX_MAGNITUDE, max: MAX_MAGNITUDE }),
      shortfall: fc.integer({ min: 0, max: 9 }),
    })
    .map(({ rows, ...rest }) => ({
      points: rows.map(([row]) => row),
      odds: rows.map(([, odds]) => odds),
      ...rest,
    }));
}

/** Tells fast-check how to print a counterexample. Comparisons and copies do not see it. */
export function printedAs<Value extends object>(value: Value, print: () => string): Value {
  return Object.defineProperty(value, fc.toStringMethod, { value: print });
}

function checkOptions(caller: string, options: ArbitraryStreamOptions, known: string[]): void {
  const check = new ArgumentCheck(caller);
  check.options(options, known);
  const { dimension = 1, maxRealizations = 1, minLength = 1, maxLength = minLength } = options;
  check.integer('dimension', dimension, 1);
  check.integer('maxRealizations', maxRealizations, 1);
  check.integer('minLength', minLength, 0);
  check.integer('maxLength', maxLength, minLength);
  checkChoices(check, 'shapes', options.shapes, SHAPES);
}

/** An option that may be left out, and lists some of the choices. */
export function checkChoices(
  check: ArgumentCheck,
  name: string,
  list: readonly string[] | undefined,
  choices: readonly string[],
): void {
  if (list === undefined) return;
  check.rule(Array.isArray(list), name, 'an array', list);
  for (const item of list) check.oneOf(`each item of ${name}`, item ?? null, choices);
}
