import { expect } from 'vitest';
import { createCheckpoint } from '../../../pipelines/index.js';
import { Ledger } from '../../../pipelines/nats/worker/ledger.js';
import { fc, test } from '../../support/property.js';

const numbers = ([from, to]: readonly number[]) =>
  Array.from({ length: to - from }, (_, at) => from + at);

test.prop([
  fc.array(fc.tuple(fc.constantFrom('a', 'b'), fc.nat(40), fc.nat(10)), { size: 'medium' }),
])('admits each reading once, in any order and across checkpoints', (batches) => {
  const seen = { a: new Set<number>(), b: new Set<number>() };
  let saved: Uint8Array | undefined;
  for (const [source, from, length] of batches) {
    const checkpoint = createCheckpoint(saved);
    const range = [from, from + length] as const;
    const fresh = new Ledger(checkpoint).admit(source, range).flatMap(numbers);
    expect(fresh).toEqual(numbers(range).filter((number) => !seen[source].has(number)));
    for (const number of fresh) seen[source].add(number);
    saved = checkpoint.toBytes();
  }
});

test('when full, forgets the source that it heard from longest ago', () => {
  const ledger = new Ledger(undefined, 2);
  const isNew = (source: string) => ledger.admit(source, [0, 1]).length > 0;
  expect([...'abacab'].map(isNew)).toEqual([true, true, false, true, false, true]);
});
