// Calls the reducer under test, and checks that each call returns sound nodes.
import type { ReduceFn } from '../coreset/reducer.js';
import { show } from '../model/errors.js';
import type { UncertainNode } from '../model/node.js';
import { createRandom } from '../model/random.js';
import { Summarizer } from '../summary/summarizer.js';
import type { Summary } from '../model/summary.js';
import { coordinateFault, probabilitiesFault, streamedNodeFault } from '../model/uncertainNode.js';
import type { Trial } from './trials.js';

/** An invariant does not hold. The message says how, and starts in lower case. */
export class Violation extends Error {
  override name = 'Violation';
}

/** One call of the reducer. */
export interface Call {
  readonly input: readonly UncertainNode[];
  /** The copy of `input` that the reducer was handed, as it left it. */
  readonly handed: readonly UncertainNode[];
  readonly output: readonly UncertainNode[];
  readonly size: number;
}

/** The reducer under test. It works on copies, so that it cannot spoil a counterexample. */
export class Subject {
  /** Whether any call so far has taken a random number. */
  usedRandom = false;

  constructor(
    private readonly reduceFn: ReduceFn,
    /** Whether it runs inside `mergeReduce`, where it also gets its own output back. */
    readonly streamed: boolean,
    private readonly inspect?: (call: Call) => void,
  ) {}

  readonly reduce: ReduceFn = (input, context) => {
    const handed = input.map(copyNode);
    const random = (): number => {
      this.usedRandom = true;
      return context.random();
    };
    let output: readonly UncertainNode[];
    try {
      output = this.reduceFn(handed, { space: {}, ...context, random });
    } catch (cause) {
      throw new Violation(`the reducer threw ${String(cause)}`, { cause });
    }
    checkOutput(output, input[0]?.dimension);
    this.inspect?.({ input, handed, output, size: context.size });
    return output;
  };

  summarize({ nodes, size, seed }: Trial): Summary {
    const summarizer = new Summarizer({ size, seed, reduceFn: this.reduce });
    for (const node of nodes) summarizer.add(node);
    return summarizer.snapshot();
  }

  /** What is left of the trial's nodes. */
  coreset(trial: Trial): readonly UncertainNode[] {
    if (this.streamed) return this.summarize(trial).nodes;
    return this.reduce(trial.nodes, { size: trial.size, random: createRandom(trial.seed) });
  }

  /** The most reductions that one of the trial's nodes goes through. */
  depth({ nodes, size }: Trial): number {
    return this.streamed ? Math.max(0, Math.floor(Math.log2(nodes.length / size))) : 1;
  }
}

function copyNode(node: UncertainNode): UncertainNode {
  return {
    ...node,
    coordinates: Array.prototype.slice.call(node.coordinates) as number[],
    probabilities: [...node.probabilities],
    median: node.median && [...node.median],
  };
}

function checkOutput(output: unknown, dimension: number): void {
  if (!Array.isArray(output)) {
    const found = output instanceof Promise ? 'a promise' : show(output);
    throw new Violation(`the reducer returned ${found}, not an array of nodes`);
  }
  for (let index = 0; index < output.length; index++) {
    const fault = nodeFault(output[index] as UncertainNode, dimension);
    if (fault) throw new Violation(`item ${index + 1} of the output is no sound node: ${fault}`);
  }
}

/** Weights have an invariant of their own. */
function nodeFault(node: UncertainNode, dimension: number): string | undefined {
  const isObject = typeof node === 'object' && node !== null;
  const fault = streamedNodeFault(isObject ? { ...node, weight: 1 } : node, dimension);
  if (fault) return fault;
  const { coordinates, probabilities, totalProbability } = node;
  for (let at = 0; at < coordinates.length; at++) {
    const found = coordinateFault(coordinates[at]);
    if (found) return `the coordinate ${found}`;
  }
  const sum = Array.from(probabilities).reduce((total, probability) => total + probability, 0);
  return (
    probabilitiesFault(probabilities, probabilities.length) ??
    (Math.abs(sum - totalProbability) <= 2e-9
      ? undefined
      : `its totalProbability is ${show(totalProbability)}, but its probabilities sum to ${sum}`)
  );
}
