// The invariants that must hold in every single run.

import { show } from '../model/errors.js';
import { massOf, totalMass, type UncertainNode } from '../model/node.js';
import { describeNode, describeNodes, describeNumber } from './describe.js';
import { Violation, type Call, type Subject } from './subject.js';
import type { Trial } from './trials.js';

const MASS_ROUNDING = 1e-9;

export function checkMass(before: number, after: number, what: string): void {
  if (Math.abs(after - before) <= MASS_ROUNDING * before) return;
  throw new Violation(
    `a total mass of ${describeNumber(before)} went in, but ${what} has ${describeNumber(after)}` +
      ' (mass is weight × totalProbability)',
  );
}

export function weightPreserved({ input, output }: Call): void {
  checkMass(totalMass(input), totalMass(output), 'the output');
}

export function sizeBounded({ input, output, size }: Call): void {
  if (output.length <= size) return;
  throw new Violation(`${output.length} of ${input.length} nodes came out, but size is ${size}`);
}

export function weightsPositive({ output }: Call): void {
  for (const [index, node] of output.entries()) {
    const { weight } = node;
    if (typeof weight === 'number' && massOf(node) > 0 && weight < Infinity) continue;
    const fault = node.totalProbability > 0 ? `weight ${show(weight)}` : 'total probability 0';
    throw new Violation(`node ${index + 1} of the output has ${fault}`);
  }
}

function distributionOf({ coordinates, probabilities }: UncertainNode): string {
  return `${Array.from(coordinates).join()} ${probabilities.join()}`;
}

export function nodesFromInput({ input, output }: Call): void {
  const known = new Set(input.map(distributionOf));
  const stranger = output.find((node) => !known.has(distributionOf(node)));
  if (!stranger) return;
  throw new Violation(`the output has ${describeNode(stranger)}, which is no node of the input`);
}

export function inputUntouched({ input, handed }: Call): void {
  const change = difference(input, handed);
  if (change) throw new Violation(`the input is not as it was before the call: ${change}`);
}

export function sameSeedSameResult(subject: Subject, trial: Trial): void {
  const first = structuredClone(subject.coreset(trial));
  const second = subject.coreset(trial);
  const change = difference(first, second);
  if (!change) return;
  throw new Violation(
    `two runs with one seed gave ${describeNodes(first)} and ${describeNodes(second)}: ${change}.` +
      ' Use no randomness but context.random, and keep no state between calls',
  );
}

function difference(
  before: readonly UncertainNode[],
  after: readonly UncertainNode[],
): string | undefined {
  if (before.length !== after.length) return `${before.length} nodes became ${after.length}`;
  for (const [index, node] of before.entries()) {
    const other = after[index] ?? {};
    for (const field of Object.keys({ ...node, ...other }) as (keyof UncertainNode)[]) {
      const [was, is] = [node[field], other[field]].map(describeField);
      if (was !== is) return `the ${field} of node ${index + 1} went from ${was} to ${is}`;
    }
  }
  return undefined;
}

function describeField(value: unknown): string {
  return typeof value === 'object' && value !== null && 'length' in value
    ? `[${Array.from(value as ArrayLike<unknown>).join(', ')}]`
    : show(value);
}
