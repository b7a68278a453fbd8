import { readFileSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { describe, expect } from 'vitest';
import { seal, unseal } from '../../../lib/summary/container.js';
import {
  createCheckpoint,
  FormatError,
  mergeReduce,
  mergeSummaries,
  probiReduce,
  realizations,
  summaryFromBytes,
  summaryToBytes,
  weiszfeld,
} from '../../../pipelines/index.js';
import { nodeLists } from '../../support/nodeArbitraries.js';
import { lastOf, points } from '../../support/streams.js';
import { fc, test } from '../../support/property.js';

const sample = summaryToBytes(lastOf(points([1, 2], [3, 4.5]), mergeReduce(8, probiReduce(2))));

test.prop([
  nodeLists(),
  fc.constantFrom({}, { standardize: true }, { halfLife: 9 }, { window: 20 }),
])('a summary comes back whole', (nodes, options) => {
  const labelled = nodes.map((node, index) =>
    index % 2 ? { ...node, key: `é${index}`, time: 1.7e12 + index } : node,
  );
  const summary = lastOf(labelled, weiszfeld(), mergeReduce(8, probiReduce(2), options));
  const bytes = summaryToBytes(summary);
  const copy = summaryFromBytes(Buffer.concat([Buffer.of(0), bytes]).subarray(1));
  expect(JSON.parse(JSON.stringify(copy))).toEqual(JSON.parse(JSON.stringify(summary)));
  expect(summaryToBytes(copy)).toEqual(bytes);
});

test('the last four bytes are the CRC-32 of the rest', () => {
  expect(Buffer.from(sample).readUInt32LE(sample.length - 4)).toBe(crc32(sample.subarray(0, -4)));
});

test('every cut and every changed byte is refused', () => {
  for (let at = 0; at < sample.length; at++) {
    expect(() => summaryFromBytes(sample.subarray(0, at))).toThrow(
      at === 0 ? 'empty' : 'cut short',
    );
    expect(() => summaryFromBytes(sample.with(at, sample[at] ^ 0x10))).toThrow(FormatError);
  }
});

test('a newer version, a checkpoint and other bytes are named', () => {
  expect(() => summaryFromBytes(sample.with(10, 3))).toThrow('format version 3, newer than');
  expect(() => summaryFromBytes(createCheckpoint().toBytes())).toThrow(
    'a probi checkpoint, not a summary',
  );
  expect(() => summaryFromBytes(Buffer.from('x,y\n1,2\n'))).toThrow('not a probi summary');
});

test('an unsound body is refused though its checksum is right', () => {
  const body: any = unseal('summary', sample);
  const resealed = (change) => () => summaryFromBytes(seal('summary', { ...body, ...change }));
  const numbers = (...values) => ({
    type: 'float64',
    bytes: new Uint8Array(Float64Array.from(values).buffer),
  });
  expect(resealed({ weight: -1 })).toThrow('corrupt: weight');
  expect(resealed({ nodes: { ...body.nodes, lengths: numbers(1, 1e9) } })).toThrow('do not fit');
  expect(resealed({ nodes: { ...body.nodes, coordinates: numbers(1, 2, NaN, 4) } })).toThrow(
    'node 2: NaN',
  );
});

describe.each(['plain', 'standardized', 'geographic', 'empty'])(
  'the frozen %s summary of version 1',
  (name) => {
    const read = (extension) =>
      readFileSync(new URL(`../../../fixtures/summaries/v1-${name}.${extension}`, import.meta.url));

    test('opens whole, and merges', () => {
      const summary = summaryFromBytes(read('probi'));
      const nodes = summary.nodes.map((node) => {
        const { weight, probabilities, key, time, median, spread } = node;
        return { weight, points: realizations(node), probabilities, key, time, median, spread };
      });
      expect(JSON.parse(JSON.stringify({ ...summary, nodes }))).toEqual(
        JSON.parse(read('json').toString()),
      );
      expect(mergeSummaries([summary, summary]).weight).toBe(2 * summary.weight);
    });
  },
);
