import { isOwnReducer, type ReduceContext, type ReduceFn } from '../coreset/reducer.js';
import { ArgumentError, show } from '../model/errors.js';
import { massOf, withWeight, type UncertainNode } from '../model/node.js';
import { streamedNodeFault } from '../model/uncertainNode.js';

/** Runs a reducer. A user's own gets copies to change as it likes, and its answer is checked. */
export function applyReducer(
  reduceFn: ReduceFn,
  nodes: readonly UncertainNode[],
  context: ReduceContext,
): readonly UncertainNode[] {
  if (nodes.length === 0) return nodes;
  if (isOwnReducer(reduceFn))
    return reduceFn.shrink(nodes, context.size, context.space ?? {}, context.random);
  const { dimension } = nodes[0];
  const coreset: unknown = reduceFn(
    nodes.map((node) => withWeight(node, node.weight)),
    context,
  );
  if (!Array.isArray(coreset)) {
    throw new ArgumentError(`reduceFn must return an array of nodes, got ${show(coreset)}`);
  }
  for (const [index, node] of (coreset as UncertainNode[]).entries()) {
    const fault = streamedNodeFault(node, dimension);
    if (fault)
      throw new ArgumentError(`reduceFn returned a bad node, number ${index + 1}: ${fault}`);
  }
  return (coreset as UncertainNode[]).filter((node) => massOf(node) > 0);
}
