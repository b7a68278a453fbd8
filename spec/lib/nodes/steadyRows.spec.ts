// Rows in batches take a shorter way into their windows than single readings, to the same end.
import { expect, vi } from 'vitest';
import { readingAt } from '../../../lib/model/batch.js';
import { createRandom } from '../../../lib/model/random.js';
import { Intake } from '../../../lib/nodes/intake.js';
import { SteadyRows } from '../../../lib/nodes/steadyRows.js';
import { Tally } from '../../../lib/nodes/tally.js';
import { range } from '../../support/streams.js';
import { fc, it } from '../../support/property.js';

const ROWS = 1500;
const ODD_OFFSETS = [-3e11, -9e7, -70_000, -15_000, 15_000, 200_000, 9e7, 3e11];

/** A simulated fleet with jitter, wrong clocks, gaps, and devices that fall silent. */
function fleetBatches(seed: number, devices: number, oddShare: number) {
  const random = createRandom(seed);
  const pick = (count: number) => Math.floor(random() * count);
  let now = 1.7e12;
  return range(3).map((batch) => ({
    dimension: 2,
    points: Float64Array.from(range(2 * ROWS), random),
    keys: {
      texts: range(devices).map((device) => `d${(device + batch) % (devices + 1)}`),
      indexes: Int32Array.from(range(ROWS), () => pick(devices + 1) - 1),
    },
    weights: Float64Array.from(range(ROWS), () => 1 + pick(3)),
    times: Float64Array.from(range(ROWS), () => {
      now += random() < oddShare / 8 ? 4e6 : pick(200);
      return now + (random() < oddShare ? ODD_OFFSETS[pick(ODD_OFFSETS.length)] : pick(300));
    }),
  }));
}

function historyOf(settings, inputsByBatch) {
  const history: unknown[] = [];
  const tally = new Tally((skipped) => history.push(skipped));
  const sink = { closed: false, next: (node) => history.push([node, tally.rows]) };
  const intake = new Intake(settings, tally, sink);
  for (const inputs of inputsByBatch) {
    for (const input of inputs) intake.push(input);
    history.push(intake.save());
  }
  intake.finish();
  return JSON.stringify(history);
}

it.prop(
  [
    fc.integer({ min: 1, max: 1e6 }),
    fc.integer({ min: 1, max: 12 }),
    fc.constantFrom(0, 0.002, 0.02),
    fc.record({
      nodeSize: fc.constantFrom('10s', '1m'),
      lateness: fc.constantFrom(undefined, '0s', '3s', '2m'),
      live: fc.boolean(),
      forgetting: fc.constantFrom(undefined, { clock: 'time', halfLife: 60_000 }),
    }),
  ],
  { numRuns: 30 },
)('gives the same nodes, skips and states as single readings', (seed, devices, odd, settings) => {
  const batches = fleetBatches(seed, devices, odd);
  const singly = batches.map((batch) => range(ROWS).map((row) => readingAt(batch, row)));
  const whole = batches.map((batch) => [batch]);
  expect(historyOf(settings, whole)).toBe(historyOf(settings, singly));
});

it('takes most rows of a calm fleet', () => {
  const add = vi.spyOn(SteadyRows.prototype, 'add');
  historyOf({ nodeSize: '1m' }, [fleetBatches(1, 5, 0)]);
  const rows = add.mock.calls.reduce((sum, [, from, to]) => sum + to - from, 0);
  expect(rows / (3 * ROWS)).toBeGreaterThan(0.8);
});
