// Vitest's `test` with `test.prop`, as in @fast-check/vitest, which takes three seconds to import.
import fc, { type Arbitrary, type Parameters } from 'fast-check';
import { test as plainTest } from 'vitest';

const { PROBI_REQUIRE_ALL, PROBI_RUNS } = process.env;
/** `npm test` tries the first cases of each search, and .ci/run all of them. */
const MOST_RUNS = PROBI_REQUIRE_ALL || PROBI_RUNS ? Infinity : 50;

function prop<Values extends [unknown, ...unknown[]]>(
  arbitraries: { [At in keyof Values]: Arbitrary<Values[At]> },
  parameters: Parameters<Values> = {},
) {
  return (name: string, holds: (...values: Values) => any, timeout?: number) => {
    const { numRuns = 100 } = { ...fc.readConfigureGlobal(), ...parameters };
    const property = fc.asyncProperty<Values>(...arbitraries, async (...values) =>
      holds(...values),
    );
    const search = { ...parameters, numRuns: Math.min(numRuns, MOST_RUNS) };
    plainTest(name, () => fc.assert(property, search), timeout);
  };
}

export const test = Object.assign(plainTest.extend({}), { prop });
export { fc, test as it };
