// Keys that come and go take bounded memory, and a checkpoint is about as large as its state.
import { describe, expect, it } from 'vitest';
import { Intake } from '../../../lib/nodes/intake.js';
import { KeyRoom } from '../../../lib/nodes/keyRoom.js';
import { Tally } from '../../../lib/nodes/tally.js';
import { createCheckpoint } from '../../../lib/summary/checkpoint.js';
import { range } from '../../support/streams.js';

const START = Date.UTC(2025, 0, 1);

function intakeWith(settings, room?: KeyRoom) {
  const nodes: any[] = [];
  const sink = { closed: false, next: (node) => nodes.push(node) };
  const intake = new Intake({ live: true, ...settings }, new Tally(), sink);
  Object.assign(intake.maker, room && { room });
  return { intake, nodes, tally: intake.tally };
}

describe('a new key in each row, beside a steady one', () => {
  it.each([
    ['count', { nodeSize: 10 }, {}],
    ['window', { nodeSize: '1d' }, {}],
    ['id', { nodeSize: 1 }, { nodeId: 'n' }],
  ])('keeps memory flat by %s, and costs the steady key nothing', (kind, settings, more) => {
    const { intake, nodes, tally } = intakeWith(settings, new KeyRoom(320));
    for (const at of range(5000)) {
      intake.push({ key: `once-${at}`, time: START + at, point: [1], ...more });
      if (at % 50 === 0) intake.push({ key: 'steady', time: START + at, point: [2], ...more });
      expect(intake.maker.nodes.valueCount).toBeLessThanOrEqual(320 + 100);
    }
    expect(tally.rows + tally.skipped).toBe(5100);
    expect(Object.keys(tally.byCause)).toEqual(kind === 'count' ? ['stale'] : []);
    intake.finish();
    const steady = nodes.filter((node) => node.coordinates[0] === 2);
    expect(steady.map((node) => node.probabilities.length)).toEqual(
      kind === 'count' ? Array(10).fill(10) : [100],
    );
  });

  it('lets windows close', () => {
    const { intake, nodes } = intakeWith({ nodeSize: '10s' });
    for (const at of range(1000))
      intake.push({ key: `once-${at}`, time: START + 1000 * at, point: [1] });
    expect(nodes.length).toBeGreaterThan(960);
  });
});

it('a steady fleet above the usual limit is given more room', () => {
  const { intake, tally } = intakeWith({ nodeSize: 3 }, new KeyRoom(320, 640));
  const round = () => range(500).forEach((at) => intake.push({ key: `d${at}`, point: [1] }));
  range(2).forEach(round);
  const lost = tally.skipped;
  range(9).forEach(round);
  expect(tally.skipped).toBe(lost);
});

it.each([[10], ['1h']])('unfinished nodes of size %s are stored by column', (nodeSize) => {
  const checkpoint = createCheckpoint();
  const { intake, nodes } = intakeWith({ nodeSize, remainder: 'keep', checkpoint });
  for (const at of range(5000)) {
    const probability = at % 2 ? 0.25 : undefined;
    intake.push({
      key: `d${at % 4000}`,
      time: START + at,
      point: [at, 0.1],
      weight: 1 + (at % 3),
      probability,
    });
  }
  const bytes = checkpoint.toBytes();
  expect(bytes.length / 4000).toBeLessThan(120);
  const resumed = intakeWith({ nodeSize, remainder: 'keep', checkpoint: createCheckpoint(bytes) });
  for (const one of [intake, resumed.intake]) one.finish();
  expect(resumed.nodes).toEqual(nodes);
});
