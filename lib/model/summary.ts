// The summary as a value: what users see of it, and what it holds besides.

import { withWeight, type UncertainNode } from './node.js';
import type { Sampling } from './sampling.js';
import { spaceOf, type Space } from './space.js';
import { standardScale, type Moments } from './moments.js';

/** What Merge & Reduce holds of a stream: an immutable value. */
export interface Summary extends Space {
  /** Weighted nodes that stand for the stream. They are your own copy. */
  readonly nodes: readonly UncertainNode[];
  /** The total mass. */
  readonly weight: number;
  /** How many nodes were seen. */
  readonly count: number;
  /** The names of the coordinates, where the input had them. */
  readonly columns?: readonly string[];
}

/** What a summary records of the reducer that made it. */
export interface Recipe {
  readonly k: number;
  readonly variant: string;
}

/** Spans on the stream's clock, which counts nodes or milliseconds. */
export interface Forgetting {
  readonly clock: 'count' | 'time';
  readonly halfLife?: number;
  readonly window?: number;
}

/** All that a summary knows besides its nodes. This is stored, so a change needs a migration. */
export interface SummaryFacts extends Space {
  readonly weight: number;
  readonly count: number;
  /** The readings used, and those left out. */
  readonly rows: number;
  readonly skipped: number;
  /** The nodes in a bucket: the paper's N. */
  readonly size: number;
  readonly recipe?: Recipe;
  readonly dimension?: number;
  readonly columns?: readonly string[];
  /** Present if the columns are standardized. */
  readonly moments?: Moments;
  /** The share of the mass that sets no scale, and that solvers set aside unless told otherwise. */
  readonly outliers?: number;
  readonly forgetting?: Forgetting;
  /** The clock that the weights are as of. */
  readonly now?: number;
  readonly sampling?: Sampling;
  /** The flags that said how the command was to read the input, for results to remember. */
  readonly input?: Readonly<Record<string, unknown>>;
}

interface SummaryContent {
  readonly facts: SummaryFacts;
  /** The nodes themselves, which must not reach a user. */
  readonly held: () => readonly UncertainNode[];
}

/** Where a summary keeps its content. The symbol is registered, so it holds between two copies of probi. */
const CONTENT = Symbol.for('probi.summary');

/** Nodes are gathered and copied only when asked for, so that a snapshot costs little. */
export function createSummary(
  facts: SummaryFacts,
  gather: () => readonly UncertainNode[],
): Summary {
  let held: readonly UncertainNode[] | undefined;
  let copies: readonly UncertainNode[] | undefined;
  const content = { facts, held: () => (held ??= gather()) };
  const summary: Summary = {
    get nodes() {
      return (copies ??= content.held().map(copyNode));
    },
    weight: facts.weight,
    count: facts.count,
    ...(facts.columns && { columns: [...facts.columns] }),
    ...spaceOfFacts(facts),
  };
  return Object.freeze(Object.defineProperty(summary, CONTENT, { value: content }));
}

export function spaceOfFacts({
  scale,
  geo,
  moments,
}: Pick<SummaryFacts, 'scale' | 'geo' | 'moments'>): Space {
  return spaceOf({ scale: moments ? standardScale(moments) : scale, geo });
}

export function isSummary(value: unknown): value is Summary {
  return Object.hasOwn(Object(value) as object, CONTENT);
}

export function contentOf(summary: Summary): SummaryContent {
  if (!isSummary(summary)) throw new TypeError('not a summary');
  return Reflect.get(summary, CONTENT) as SummaryContent;
}

export const SUMMARY_RULE = 'a summary from mergeReduce, mergeSummaries or summaryFromBytes';

function copyNode(node: UncertainNode): UncertainNode {
  return Object.assign(withWeight(node, node.weight), {
    coordinates: Array.from(node.coordinates),
    probabilities: [...node.probabilities],
    median: node.median && [...node.median],
    // A saved summary has no lines, and must equal the one that it was saved from.
    line: undefined,
    source: undefined,
  });
}
