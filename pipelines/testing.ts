// The entry point `probi/testing`. It needs fast-check, and no test runner.

export {
  arbitraryNode,
  arbitraryReading,
  arbitraryReadings,
  arbitraryStream,
  type ArbitraryNodeOptions,
  type ArbitraryReadingOptions,
  type ArbitraryReadingsOptions,
  type ArbitraryStreamOptions,
} from '../lib/testing/arbitraries.js';
export {
  checkReducer,
  InvariantError,
  testReducer,
  type InvariantFailure,
} from '../lib/testing/checkReducer.js';
export { distortion, type DistortionOptions } from '../lib/testing/distortion.js';
export {
  reducerInvariants,
  type Invariant,
  type InvariantName,
  type ReducerCheckOptions,
} from '../lib/testing/invariants.js';
export type { Shape } from '../lib/testing/shapes.js';
export type { Trial } from '../lib/testing/trials.js';
