// Runs the invariants on a reducer, with a test runner or without one.
import fc, { type Arbitrary } from 'fast-check';
import { ArgumentCheck } from '../model/arguments.js';
import type { ReduceFn } from '../coreset/reducer.js';
import { ProbiError, recognizeInEveryCopy } from '../model/errors.js';
import { invariantsFor, type InvariantName, type ReducerCheckOptions } from './invariants.js';
import { Violation } from './subject.js';
import { describeTrial, type Trial } from './trials.js';

/** An invariant that does not hold. */
export interface InvariantFailure {
  readonly name: InvariantName;
  /** True if it holds for the reducer alone, and fails only inside `mergeReduce`. */
  readonly streamed: boolean;
  /** What broke. */
  readonly reason: string;
  /** The smallest input found on which it does. */
  readonly counterexample: Trial;
}

/** What `checkReducer` rejects with. */
export class InvariantError extends ProbiError {
  static {
    recognizeInEveryCopy(this, 'InvariantError');
  }
  override name = 'InvariantError';
  declare readonly failures: readonly InvariantFailure[];

  constructor(failures: readonly InvariantFailure[], options?: ErrorOptions) {
    const reports = failures.map(
      ({ name, streamed, reason, counterexample }) =>
        `${name}${streamed ? ', inside mergeReduce' : ''}: ${reason}.\n` +
        `  Counterexample: ${describeTrial(counterexample)}`,
    );
    const count = failures.length === 1 ? 'an invariant' : `${failures.length} invariants`;
    super([`The reducer breaks ${count}.`, ...reports].join('\n\n'), options);
    // Not enumerable, or a test runner would print every node after the message.
    Object.defineProperty(this, 'failures', { value: failures });
  }
}

/**
 * Checks a reducer against every invariant, under any test runner or none. Rejects with an
 * `InvariantError` that gives each broken one with a small counterexample.
 *
 * @example
 * test('my reducer', () => checkReducer(myReducer, { k: 3 }));
 */
export async function checkReducer(
  reduceFn: ReduceFn,
  options: ReducerCheckOptions,
): Promise<void> {
  const failures: InvariantFailure[] = [];
  let cause: unknown;
  for (const invariant of invariantsFor('checkReducer', reduceFn, options)) {
    const { name, streamed, trials, check, parameters } = invariant;
    if (failures.some((failure) => makesMoot(failure.name, name))) continue;
    const { counterexample, errorInstance } = fc.check(fc.property(trials, check), parameters);
    if (counterexample) {
      const error = errorInstance as Error;
      failures.push({ name, streamed, reason: error.message, counterexample: counterexample[0] });
      cause ??= error instanceof Violation ? error.cause : error;
    }
    // Lets a runner's timers and reports through.
    await new Promise((resolve) => setTimeout(resolve));
  }
  if (failures.length > 0) throw new InvariantError(failures, cause ? { cause } : undefined);
}

/** A later check would only repeat the failure, or cannot be trusted after it. */
function makesMoot(failed: InvariantName, later: InvariantName): boolean {
  if (failed === later || failed === 'returns nodes') return true;
  return failed === 'same seed same result' && later === 'cost unbiased';
}

/** The `test` or `it` of `@fast-check/vitest`, as far as `testReducer` uses it. */
export interface PropertyTest {
  prop(
    arbitraries: [Arbitrary<Trial>],
    parameters: { seed: number; numRuns: number; includeErrorInReport: boolean },
  ): (title: string, check: (trial: Trial) => void, timeout: number) => void;
}

/** Shrinking a long stream can outlast a runner's usual five seconds. */
const TIMEOUT_MILLISECONDS = 300_000;

/**
 * Registers one test for each invariant, alone and inside `mergeReduce`.
 *
 * @example
 * import { test } from '@fast-check/vitest';
 * testReducer(test, myReducer, { k: 3 });
 */
export function testReducer(
  test: PropertyTest,
  reduceFn: ReduceFn,
  options: ReducerCheckOptions,
): void {
  const rule = "the test of '@fast-check/vitest'";
  new ArgumentCheck('testReducer').rule(typeof test?.prop === 'function', 'test', rule, test);
  for (const invariant of invariantsFor('testReducer', reduceFn, options)) {
    const { title, trials, check, parameters } = invariant;
    const register = test.prop([trials], { ...parameters, includeErrorInReport: true });
    register(title, check, TIMEOUT_MILLISECONDS);
  }
}
