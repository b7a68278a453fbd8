// The distortion of each way of sampling: npx tsx spec/bench/paperDistortion.ts FILE

import { lastValueFrom, toArray } from 'rxjs';
import {
  lammersenReduce,
  mergeReduce,
  parse,
  probiReduce,
  toNodes,
} from '../../pipelines/index.js';
import { fromFile } from '../../pipelines/node.js';
import { distortion } from '../../pipelines/testing.js';
import { uniformSample } from '../lib/testing/reducers.js';
import { lastOf, mean } from '../support/streams.js';

const [K, SIZE, SEEDS] = [10, 2000, [1, 2, 3]];
const REDUCERS = {
  default: probiReduce(K),
  paper: probiReduce(K, { variant: 'paper' }),
  lammersen: lammersenReduce(K),
  uniform: uniformSample,
};

const nodes = await lastValueFrom(fromFile(process.argv[2]).pipe(parse(), toNodes(10), toArray()));

for (const [method, reduceFn] of Object.entries(REDUCERS)) {
  const coresets = SEEDS.map((seed) => lastOf(nodes, mergeReduce(SIZE, reduceFn, { seed })).nodes);
  const errors = coresets.map((coreset, at) => distortion(nodes, coreset, K, { seed: SEEDS[at] }));
  const held = Math.round(mean(coresets.map(({ length }) => length)));
  console.log(`${method}: ${(100 * mean(errors)).toFixed(2)}% on ${held} nodes`);
}
