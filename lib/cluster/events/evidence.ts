// What a node that strays is worth as evidence of a change, in powers of e against chance.
import type { StrayRate } from './strayRate.js';

/** A change is reported at this much evidence: chance explains it once in 24 million times. */
export const PROOF = 17;
/** A usual node lowers the evidence of a fault by only this, so an intermittent fault adds up. */
export const RELIEF = 0.7;
/** The evidence of a node that is unusual for a baseline, but has come there without a jump. */
export const LINGERING = PROOF / 10;
/** The evidence of a node that has crossed the border to a touching cluster without a jump. */
export const CREEP = PROOF / 100;

/** The lowest rate of strays that is believed. So a change takes three nodes at least. */
const LEAST_RATE = 0.001;
/** The strays that are presumed before any is seen. A feed without keys may hop at every node. */
const PRESUMED = { spikes: 0.02, hops: 1, lulls: 0.05 };
/** A device is forgiven so many strays, which may be bad luck, before its rate outweighs the fleet's. */
export const FORGIVEN = 2;

export function evidenceOf(kind: 'spikes' | 'hops', own: StrayRate, fleet: StrayRate): number {
  return -Math.log(Math.max(LEAST_RATE, fleet.with(PRESUMED[kind]), own.with(-FORGIVEN)));
}

/** Whether an outlier has looked well for longer than its earlier lulls explain. */
export function provesRecovery(lulls: StrayRate): boolean {
  return -lulls.streak * Math.log(Math.max(LEAST_RATE, lulls.with(PRESUMED.lulls))) >= PROOF;
}
