import { withWeight, type UncertainNode } from './node.js';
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
  /** N. */
  readonly size: number;
  readonly recipe?: Recipe;
  readonly dimension?: number;
  readonly columns?: readonly string[];
  /** Present if the columns are standardized. */
  readonly moments?: Moments;
  readonly forgetting?: Forgetting;
  /** The clock that the weights are as of. */
  readonly now?: number;
}

export interface SummaryContent {
  readonly facts: SummaryFacts;
  /** The nodes themselves, which must not reach a user. */
  readonly held: () => readonly UncertainNode[];
}

const contents = new WeakMap<object, SummaryContent>();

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
  contents.set(summary, content);
  return Object.freeze(summary);
}

export function spaceOfFacts({
  scale,
  geo,
  moments,
}: Pick<SummaryFacts, 'scale' | 'geo' | 'moments'>): Space {
  return spaceOf({ scale: moments ? standardScale(moments) : scale, geo });
}

export function isSummary(value: unknown): value is Summary {
  return contents.has(value as object);
}

export function contentOf(summary: Summary): SummaryContent {
  const content = contents.get(summary);
  if (!content) throw new TypeError('not a summary');
  return content;
}

export const SUMMARY_RULE = 'a summary from mergeReduce, mergeSummaries or summaryFromBytes';

/** The same summary, with the reader's counts of rows. */
export function withTally(
  summary: Summary,
  { rows, skipped }: { rows: number; skipped: number },
): Summary {
  const { facts, held } = contentOf(summary);
  return createSummary({ ...facts, rows, skipped }, held);
}

function copyNode(node: UncertainNode): UncertainNode {
  return Object.assign(withWeight(node, node.weight), {
    coordinates: Array.from(node.coordinates),
    probabilities: [...node.probabilities],
    median: node.median && [...node.median],
  });
}
