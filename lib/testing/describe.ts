// Writes numbers, points and nodes for the report of a broken invariant.
import { realizations, type UncertainNode } from '../model/node.js';

const MAX_LISTED = 12;

/** A number without the noise of its last digits. */
export function describeNumber(value: number): string {
  return Number.isFinite(value) ? String(Number(value.toPrecision(15))) : String(value);
}

export function describeRoughly(value: number): string {
  return Number.isFinite(value) ? String(Number(value.toPrecision(4))) : String(value);
}

export function describeShare(share: number): string {
  return `${describeRoughly(Number((100 * share).toPrecision(3)))}%`;
}

export function describePoint(point: readonly number[]): string {
  return `(${point.map(describeNumber).join(', ')})`;
}

/** `(1, 2)` is a certain node, `{(1, 2): 0.5, (3, 4): 0.25}` an uncertain one, `@3` its weight. */
export function describeNode(node: UncertainNode): string {
  const { probabilities, weight } = node;
  const points = realizations(node).map(describePoint);
  const chances = points.map((point, row) => `${point}: ${describeRoughly(probabilities[row])}`);
  const isCertain = points.length === 1 && probabilities[0] === 1;
  const place = isCertain ? points[0] : `{${chances.join(', ')}}`;
  return weight === 1 ? place : `${place}@${describeNumber(weight)}`;
}

/** The nodes in their order, with runs of equal ones counted, and a long list cut short. */
export function describeNodes(nodes: readonly UncertainNode[]): string {
  const runs: { text: string; count: number }[] = [];
  for (const node of nodes) {
    const text = describeNode(node);
    const last = runs.at(-1);
    if (last?.text === text) last.count++;
    else if (runs.length === MAX_LISTED) break;
    else runs.push({ text, count: 1 });
  }
  const items = runs.map(({ text, count }) => (count > 1 ? `${count} × ${text}` : text));
  const left = nodes.length - runs.reduce((sum, { count }) => sum + count, 0);
  return `[${[...items, ...(left > 0 ? [`and ${left} more`] : [])].join(', ')}]`;
}
