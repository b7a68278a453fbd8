import { readFileSync } from 'node:fs';
import { firstValueFrom, of, toArray } from 'rxjs';
import { expect, it } from 'vitest';
import type { StageStore } from '../../../lib/model/stageStore.js';
import { parse } from '../../../operators/parse.js';
import { toNodes } from '../../../operators/toNodes.js';
import { storeFrom } from './harness.js';

const fixture = (name: string) =>
  readFileSync(new URL(`../../../fixtures/input/${name}`, import.meta.url));
/** How far into the log the frozen state was saved. */
const SAVED_AT = 500;

const nodesOf = (bytes: Uint8Array, checkpoint?: StageStore) =>
  firstValueFrom(
    of(bytes).pipe(
      parse({ key: 'device', time: 'time', missing: [-999], checkpoint }),
      toNodes('30s', { checkpoint }),
      toArray(),
    ),
  );

it('goes on from a state that version 1 saved', async () => {
  const log = fixture('greenhouse.csv');
  const resumed = await nodesOf(log.subarray(SAVED_AT), storeFrom(fixture('state-v1.cbor')));
  expect(resumed.length).toBeGreaterThan(4);
  // Version 1 did not save the line on which an unfinished node began.
  const unplaced = (nodes) => nodes.map((node) => ({ ...node, line: undefined }));
  expect(unplaced(resumed)).toEqual(unplaced(await nodesOf(log)).slice(-resumed.length));
});
