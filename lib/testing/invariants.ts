// The table of invariants that a reducer must keep, and the options for checking them.
import type { Arbitrary } from 'fast-check';
import { ArgumentCheck } from '../model/arguments.js';
import type { ReduceFn } from '../coreset/reducer.js';
import { MAX_K, MAX_SUMMARY_SIZE } from '../model/limits.js';
import { DEFAULT_SEED } from '../model/random.js';
import { checkChoices, type ArbitraryReadingOptions } from './arbitraries.js';
import { costUnbiased } from './biasCheck.js';
import { costWithinEpsilon, mergesConsistent, type Accuracy } from './costChecks.js';
import * as exact from './exactChecks.js';
import { SHAPES } from './shapes.js';
import { Subject, type Call } from './subject.js';
import { longTrials, shortTrials, type Trial } from './trials.js';

interface Rule {
  /** Needs streams of several times the option `size`. */
  readonly long?: boolean;
  /** Looks at each call of the reducer. */
  readonly inspect?: (call: Call) => void;
  /** Runs the reducer as it needs. Without it, the reducer runs once. */
  readonly check?: (subject: Subject, trial: Trial, accuracy: Accuracy) => void;
}

const RULES: Record<InvariantName, Rule> = {
  // Every call of a subject is checked for this.
  'returns nodes': {},
  'weight preserved': { inspect: exact.weightPreserved },
  'size bounded': { inspect: exact.sizeBounded },
  'weights positive': { inspect: exact.weightsPositive },
  'nodes from the input': { inspect: exact.nodesFromInput },
  'input untouched': { inspect: exact.inputUntouched },
  'same seed same result': { check: exact.sameSeedSameResult },
  'cost unbiased': { check: (subject, trial, { k }) => costUnbiased(subject, trial, k) },
  'cost within epsilon': { long: true, check: costWithinEpsilon },
  'merges consistent': { long: true, check: mergesConsistent },
};

/** The name of an invariant. */
export type InvariantName =
  | 'returns nodes'
  | 'weight preserved'
  | 'size bounded'
  | 'weights positive'
  | 'nodes from the input'
  | 'input untouched'
  | 'same seed same result'
  | 'cost unbiased'
  | 'cost within epsilon'
  | 'merges consistent';

const NAMES = Object.keys(RULES) as InvariantName[];
/** A long trial takes the time of about this many short ones. */
const RUNS_PER_LONG_RUN = 4;

/** The options of `checkReducer`, `testReducer` and `reducerInvariants`. */
export interface ReducerCheckOptions extends ArbitraryReadingOptions {
  /** The most centers that the coresets must serve. Required. */
  readonly k: number;
  /** The relative error in cost that one reduction to `size` nodes may add. Default: 0.25. */
  readonly epsilon?: number;
  /** The size at which `epsilon` must hold. Default: 100 k, and at least 200. */
  readonly size?: number;
  /** The least size that the other invariants ask of the reducer. Default: 2 k, and at least 4. */
  readonly minSize?: number;
  /** Also requires each node of the output to be one of the input, reweighed. Default: false. */
  readonly fromInput?: boolean;
  /** Invariants that the reducer does not claim. Default: none. */
  readonly skip?: readonly InvariantName[];
  /** Inputs for each invariant. Those that need long streams get a quarter as many. Default: 100. */
  readonly runs?: number;
  /** Chooses the inputs. Default: 1. */
  readonly seed?: number;
}

/** A property of one reducer, ready for fast-check. */
export interface Invariant {
  readonly name: InvariantName;
  /** Whether the reducer runs inside `mergeReduce`, or alone. */
  readonly streamed: boolean;
  /** The name, and where the reducer runs. */
  readonly title: string;
  readonly trials: Arbitrary<Trial>;
  /** Throws an error that says what broke, if anything does. */
  readonly check: (trial: Trial) => void;
  /** For `fc.assert`. */
  readonly parameters: { readonly seed: number; readonly numRuns: number };
}

/**
 * Each invariant for this reducer, alone and inside `mergeReduce`, to run in your own way.
 *
 * @example
 * for (const { trials, check, parameters } of reducerInvariants(reduceFn, { k: 3 })) {
 *   fc.assert(fc.property(trials, check), parameters);
 * }
 */
export function reducerInvariants(reduceFn: ReduceFn, options: ReducerCheckOptions): Invariant[] {
  return invariantsFor('reducerInvariants', reduceFn, options);
}

export function invariantsFor(
  caller: string,
  reduceFn: ReduceFn,
  options: ReducerCheckOptions,
): Invariant[] {
  const settings = settingsFrom(new ArgumentCheck(caller), reduceFn, options);
  const { k, epsilon, fromInput, skip, runs, seed } = settings;
  const accuracy = { k, epsilon, keepsMass: !skip.includes('weight preserved') };
  return NAMES.filter((name) => !skip.includes(name))
    .filter((name) => fromInput || name !== 'nodes from the input')
    .flatMap((name) => {
      const { long, inspect, check = (subject, trial) => subject.coreset(trial) } = RULES[name];
      return [false, true].map((streamed) => ({
        name,
        streamed,
        title: `${name}, ${streamed ? 'inside mergeReduce' : 'alone'}`,
        trials: long ? longTrials(settings) : shortTrials(settings),
        check: (trial) => void check(new Subject(reduceFn, streamed, inspect), trial, accuracy),
        parameters: {
          // Inputs of their own, so that together the invariants meet more of them.
          seed: seed * 32 + 2 * NAMES.indexOf(name) + Number(streamed),
          numRuns: long ? Math.ceil(runs / RUNS_PER_LONG_RUN) : runs,
        },
      }));
    });
}

type Settings = Required<Omit<ReducerCheckOptions, keyof ArbitraryReadingOptions>> &
  ArbitraryReadingOptions;

function settingsFrom(
  check: ArgumentCheck,
  reduceFn: ReduceFn,
  options: ReducerCheckOptions,
): Settings {
  check.rule(typeof reduceFn === 'function', 'reduceFn', 'a function', reduceFn);
  check.options(
    options,
    'k epsilon size minSize fromInput skip runs seed dimension shapes'.split(' '),
  );
  const { k, dimension, shapes } = options;
  check.integer('k', k, 1, MAX_K);
  const { epsilon = 0.25, size = Math.max(200, 100 * k), minSize = Math.max(4, 2 * k) } = options;
  const { fromInput = false, skip = [], runs = 100, seed = DEFAULT_SEED } = options;
  check.rule(
    typeof epsilon === 'number' && epsilon > 0 && epsilon <= 1,
    'epsilon',
    'above 0 and at most 1',
    epsilon,
  );
  check.integer('size', size, 1, MAX_SUMMARY_SIZE);
  check.integer('minSize', minSize, 1, MAX_SUMMARY_SIZE);
  check.type('fromInput', fromInput, 'boolean');
  checkChoices(check, 'skip', skip, NAMES);
  check.integer('runs', runs, 1);
  check.seed(seed);
  if (dimension !== undefined) check.integer('dimension', dimension, 1);
  checkChoices(check, 'shapes', shapes, SHAPES);
  return { k, epsilon, size, minSize, fromInput, skip, runs, seed, dimension, shapes };
}
