import { readFileSync } from 'node:fs';
import { describe, expect } from 'vitest';
import { FormatError, realizations } from '../../../pipelines/index.js';
import {
  batchFromBytes,
  batchToBytes,
  bytesAtMost,
} from '../../../pipelines/nats/job/batchMessage.js';
import { PartitionSummary } from '../../../pipelines/nats/worker/partitionSummary.js';
import { MessageReader } from '../../../pipelines/nats/worker/messageReader.js';
import { jobRecordFrom } from '../../../pipelines/nats/job/jobRecord.js';
import { stateFromBytes } from '../../../pipelines/nats/job/partitionState.js';
import { readingsOf } from '../../lib/formats/harness.js';
import { fc, test } from '../../support/property.js';

const frozen = (name: string) =>
  readFileSync(new URL(`../../../fixtures/nats/${name}`, import.meta.url));

describe('the frozen bytes of version 1', () => {
  const record = jobRecordFrom(frozen('job-v1.txt').toString());

  test('give the job', () => {
    expect(record).toMatchObject({
      partitions: 1,
      settings: { k: 2, nodeSize: 2, size: 4, parse: { key: 'device' } },
    });
  });

  test('give the readings of a batch', () => {
    const { source, from, columns, batch } = batchFromBytes(frozen('batch-v1.bin'));
    const readings = readingsOf(batch);
    expect([source, from, columns, readings.length]).toEqual(['frozen', 0, ['x', 'y'], 22]);
    expect(readings[1]).toMatchObject({ point: [1, 0.1], key: 'b', time: 1000, weight: 1 });
    expect(realizations(readings[21].node!).join(' ')).toBe('0,0 1,1');
  });

  test('give a partition that goes on where it was', async () => {
    const state = stateFromBytes(frozen('state-v1.bin'));
    expect(state).toMatchObject({ job: record.id, position: 3, lost: 0, rows: 24 });
    const partition = new PartitionSummary(record, 0, state.checkpoint as Uint8Array);
    const agreement = { known: () => ['x', 'y'], propose: async () => ['x', 'y'] };
    const messages = new MessageReader(partition, record.settings.parse, agreement);
    await messages.take(frozen('batch-v1.bin'));
    await messages.take(Buffer.from('{"device":"a","x":1,"y":1}'));
    // Only the saved header says which field is which.
    await messages.take(Buffer.from('2,c,2'));
    expect([partition.tally.rows, partition.tally.skipped, messages.duplicates]).toEqual([
      26, 0, 22,
    ]);
    const { summary, unfinished } = partition.conclude();
    expect([summary.count, unfinished]).toEqual([13, 1]);
    expect(summary.weight).toBeCloseTo(12.75, 9);
  });

  test('are told from those of a later version', () => {
    const later = (name: string) => frozen(name).fill(2, 8, 9);
    expect(() => batchFromBytes(later('batch-v1.bin'))).toThrow('upgrade probi');
    expect(() => stateFromBytes(later('state-v1.bin'))).toThrow('upgrade probi');
    expect(() => jobRecordFrom('{"version":2}')).toThrow('upgrade probi');
  });

  test.prop([fc.nat(), fc.nat(255)])('give a FormatError or a batch when damaged', (at, byte) => {
    const bytes = frozen('batch-v1.bin');
    expect(() => batchFromBytes(bytes.subarray(0, at % bytes.length))).toThrow(FormatError);
    bytes[at % bytes.length] = byte;
    try {
      expect(readingsOf(batchFromBytes(bytes).batch)).toHaveLength(22);
    } catch (error) {
      expect(error).toBeInstanceOf(FormatError);
    }
  });
});

const number = fc.oneof(fc.integer(), fc.double({ noNaN: true })).map((value) => value + 0);
const text = fc.string({ unit: 'grapheme' });
const reading = fc.record(
  { point: fc.tuple(number, number), key: text, nodeId: text, time: number, weight: number },
  { requiredKeys: ['point'], noNullPrototype: true },
);

test.prop([fc.array(reading)])('a batch keeps its readings, within its bound', (readings) => {
  const columns = ['x', 'y'];
  const weight = readings.some((one) => 'weight' in one) ? 1 : undefined;
  const bytes = batchToBytes({ source: 's', from: 7, columns, readings });
  expect(readingsOf(batchFromBytes(bytes).batch)).toEqual(
    readings.map((one) => ({ weight, ...one, columns })),
  );
  expect(bytes.length).toBeLessThan(readings.reduce((sum, one) => sum + bytesAtMost(one), 512));
});
