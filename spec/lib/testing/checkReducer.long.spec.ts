import { test } from '@fast-check/vitest';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { lammersenReduce, probiReduce, type ReduceFn } from '../../../pipelines/index.js';
import {
  checkReducer,
  InvariantError,
  reducerInvariants,
  testReducer,
  type InvariantName,
} from '../../../pipelines/testing.js';
import * as reducers from './reducers.js';

const { broken, uniformSample } = reducers;
const seed = Number(process.env.PROBI_SEED ?? 1);
const options = { k: 3, fromInput: true, seed };

describe.each([
  ['probiReduce', probiReduce(3)],
  ["probiReduce as 'paper'", probiReduce(3, { variant: 'paper' })],
  ['lammersenReduce', lammersenReduce(3)],
])('%s', (_, reduceFn) => testReducer(test, reduceFn, options));

describe('honest reducers', () => {
  it.each<[string, ReduceFn, InvariantName[]]>([
    ['a stratified sample', reducers.stratifiedSample, []],
    ['a rescaled importance sample', reducers.rescaledImportanceSample, []],
    ['a plain importance sample', reducers.importanceSample, ['weight preserved']],
    ['the identity', (nodes) => nodes, ['size bounded']],
  ])('%s passes', (_, reduceFn, skip) => checkReducer(reduceFn, { ...options, skip }));
});

async function rejection(reduceFn: ReduceFn, more = {}): Promise<InvariantError> {
  const error = await checkReducer(reduceFn, { ...options, ...more }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InvariantError);
  return error;
}

const everyName = reducerInvariants(uniformSample, options).map(({ name }) => name);

describe('broken reducers', () => {
  const cases: [InvariantName, keyof typeof broken, number, RegExp][] = [
    ['returns nodes', 'throwsOnDuplicates', 5, /threw RangeError: radius is 0/],
    ['weight preserved', 'losesMass', 1, /mass of 1 went in, but the output has 0.999/],
    ['weight preserved', 'forgetsProbability', 1, /weight × totalProbability/],
    ['size bounded', 'oneTooMany', 13, /nodes came out, but size is/],
    ['weights positive', 'padsWithZero', 1, /node 2 of the output has weight 0/],
    ['nodes from the input', 'collapsesToMeans', 3, /which is no node of the input/],
    ['input untouched', 'sortsInPlace', 4, /the input is not as it was/],
    ['input untouched', 'reweighsInPlace', 13, /the weight of node \d+ went from/],
    ['same seed same result', 'usesItsOwnGenerator', 30, /no randomness but context.random/],
    ['cost unbiased', 'keepsTheFirst', 20, /without any randomness the coreset says/],
    ['cost unbiased', 'skipsReweighing', 20, /on average over \d+ seeds .* too high/],
    ['cost unbiased', 'collapsesToMeans', 2, /too low/],
    ['cost within epsilon', 'keepsTheFirst', 750, /off by more than 25%/],
    ['merges consistent', 'assumesUnitWeights', 750, /over 2 reductions/],
  ];

  it.each(cases)('%s fails on one that %s', async (name, flaw, mostNodes, reason) => {
    const skip = everyName.filter((other) => other !== name);
    const { failures, message } = await rejection(broken[flaw], { skip });
    expect(failures).toMatchObject([
      { name, streamed: false, reason: expect.stringMatching(reason) },
    ]);
    expect(failures[0].counterexample.nodes.length).toBeLessThanOrEqual(mostNodes);
    expect(message).toContain(`${name}: ${failures[0].reason}`);
    expect(message.length).toBeLessThan(2500);
    const [alone] = reducerInvariants(broken[flaw], { ...options, skip });
    if (flaw === 'usesItsOwnGenerator') return;
    expect(() => alone.check(failures[0].counterexample)).toThrow(failures[0].reason);
  });

  it.each(cases.filter(([, flaw]) => flaw !== 'assumesUnitWeights'))(
    '%s fails inside mergeReduce on one that %s',
    (name, flaw) => {
      const { trials, check, parameters } = reducerInvariants(broken[flaw], options).find(
        (invariant) => invariant.name === name && invariant.streamed,
      )!;
      const { failed } = fc.check(fc.property(trials, check), {
        ...parameters,
        endOnFailure: true,
      });
      expect(failed).toBe(true);
    },
  );

  it('shows every invariant failing', () => {
    expect(new Set(cases.map(([name]) => name))).toEqual(new Set(everyName));
  });

  it('finds uniform sampling unbiased, but blind to a rare far node', async () => {
    const { failures, message } = await rejection(uniformSample);
    expect(failures.map(({ name }) => name)).toEqual(['cost within epsilon', 'merges consistent']);
    expect(message).toMatch(/Counterexample: size 300, seed \d+, 600 nodes \[/);
  });

  it('holds a sound reducer to the epsilon that is asked for', async () => {
    const { failures } = await rejection(reducers.rescaledImportanceSample, {
      epsilon: 0.005,
      runs: 12,
    });
    expect(failures.map(({ name }) => name)).toContain('cost within epsilon');
  });

  it('finds a fault that only its own output brings out', async () => {
    const marking: ReduceFn = (nodes, context) =>
      nodes.some(({ key }) => key)
        ? []
        : probiReduce(3)(nodes, context).map((node) => ({ ...node, key: 'seen' }));
    const { message } = await rejection(marking, {
      skip: everyName.filter((name) => name !== 'weight preserved'),
    });
    expect(message).toContain('weight preserved, inside mergeReduce: a total mass of');
  });

  it.each<[any, RegExp]>([
    [() => undefined, /returned undefined, not an array/],
    [async (nodes: any) => nodes, /returned a promise/],
    [() => [[1, 2]], /item 1 of the output is no sound node/],
    [([node]: any) => [{ ...node, totalProbability: 0.123 }], /totalProbability is 0.123, but/],
    [
      ([node]: any) => [{ ...node, coordinates: node.coordinates.map(() => NaN) }],
      /NaN is not a finite/,
    ],
  ])('stops at output that is no nodes: %#', async (reduceFn, reason) => {
    const { failures } = await rejection(reduceFn);
    expect(failures).toMatchObject([
      { name: 'returns nodes', reason: expect.stringMatching(reason) },
    ]);
  });

  it("hands on the reducer's own error as the cause", async () => {
    expect((await rejection(broken.throwsOnDuplicates)).cause).toBeInstanceOf(RangeError);
  });
});

describe('arguments', () => {
  it.each<[any, RegExp]>([
    [undefined, /options must be an object/],
    [{}, /k must be an integer/],
    [{ k: 2, epsilon: 0 }, /epsilon must be above 0/],
    [{ k: 2, skip: ['weight'] }, /each item of skip must be one of "returns nodes"/],
    [{ k: 2, shapes: 'sorted' }, /shapes must be an array/],
    [{ k: 2, numRuns: 5 }, /an option must be one of/],
  ])('%j is refused', async (bad, message) => {
    await expect(checkReducer(uniformSample, bad)).rejects.toThrow(message);
    expect(() => testReducer(test, uniformSample, bad)).toThrow(message);
  });

  it("refuses vitest's own test, which has no prop", () => {
    expect(() => testReducer(it as any, uniformSample, options)).toThrow(/@fast-check\/vitest/);
  });
});
