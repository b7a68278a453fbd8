// Checks what a solver is given, and finds its nodes and their space.
import { DataError, EmptyInputError, show } from '../model/errors.js';
import { momentsOf, standardScale } from '../model/moments.js';
import { massOf, type UncertainNode } from '../model/node.js';
import { contentOf, isSummary, type Summary } from '../model/summary.js';
import { checkNodes } from '../model/checkNodes.js';
import { samplingOf, type Sampling } from '../model/sampling.js';
import { isPlain, spaceOf, type Space } from '../model/space.js';

/** What a solver takes: a summary, or the nodes themselves. */
export type Clusterable = Summary | readonly UncertainNode[];

export interface Problem {
  /** Checked, of positive mass, and at least one. */
  readonly nodes: readonly UncertainNode[];
  readonly space: Space;
  readonly outliers: number;
  readonly columns?: readonly string[];
  /** Of a summary: how it was sampled, and whether by the default reducer. */
  readonly sampling?: Sampling;
  readonly isBalanced: boolean;
}

/** A summary brings its own space and share of outliers, which `asked` may override. */
export function problemFrom(
  input: Clusterable,
  asked: Space & { readonly outliers?: number },
  item: number,
): Problem {
  const summary = Array.isArray(input) ? undefined : (input as Summary);
  const all: unknown = isSummary(input) ? contentOf(input).held() : (summary?.nodes ?? input);
  if (!Array.isArray(all)) {
    const hint = 'put mergeReduce or toArray before the solver';
    throw new DataError(`expected a summary or an array of nodes, got ${show(input)}; ${hint}`, {
      item,
    });
  }
  const space = spaceOf(isPlain(asked) && summary ? summary : asked);
  checkNodes(all, space);
  const nodes = (all as UncertainNode[]).filter((node) => massOf(node) > 0);
  if (nodes.length === 0) throw emptyInput();
  const facts = isSummary(input) ? contentOf(input).facts : undefined;
  const { outliers: own = 0, moments } = facts ?? {};
  const { outliers = own } = asked;
  const isRescaled = moments && isPlain(asked) && outliers !== own;
  return {
    nodes,
    space: isRescaled ? { scale: standardScale(momentsOf(nodes, outliers)) } : space,
    outliers,
    columns: summary?.columns ?? nodes[0].columns,
    sampling: facts && samplingOf(facts, nodes),
    isBalanced: facts?.recipe?.variant === 'default',
  };
}

export function emptyInput(): EmptyInputError {
  return new EmptyInputError(
    'there is nothing to cluster: the input is empty, or has no node of positive weight',
  );
}
