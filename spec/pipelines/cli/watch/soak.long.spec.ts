// Three simulated months through `watch`, with restarts and every kind of fault, against the same
// feed without them.
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { createRandom } from '../../../../lib/model/random.js';
import { createCheckpoint } from '../../../../lib/summary/checkpoint.js';
import { probi, scratchFolder } from '../../../support/cli.js';
import { linesOf } from '../../../support/process.js';
import { range } from '../../../support/streams.js';

const file = scratchFolder();
const [MINUTE, DAY] = [60e3, 86_400e3];
const START = Date.UTC(2025, 0, 1);
const [LEGS, LEG_DAYS, DEVICES, STEP] = [6, 15, 18, 15 * MINUTE];
const STATES = [
  [20, 40],
  [25, 60],
  [35, 45],
];
/** The mean distance from the center, for a deviation of 1 in two columns. */
const RADIUS = Math.sqrt(Math.PI / 2);
const WRONG_CLOCKS = [
  (time: number) => time + 60 * MINUTE,
  (time: number) => time + 20 * DAY,
  (time: number) => time - 20 * DAY,
  (time: number) => time + 74 * 365 * DAY,
  (time: number, since: number) => time - since,
];

/** Each leg's rows without and with faults. The states drift, and the plant stands still once. */
function simulate(seed: number) {
  const random = createRandom(seed);
  const below = (count: number) => Math.floor(count * random());
  const normal = () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  const spells = range(DEVICES).map(() => ({ since: 0, until: 0, kind: 0 }));
  let visitors = 0;
  return range(LEGS).map((leg) => {
    const [clean, faulty] = [[], []] as string[][];
    for (const tick of range((LEG_DAYS * DAY) / STEP)) {
      const time = START + leg * LEG_DAYS * DAY + tick * STEP + (leg > 2 ? 10 * DAY : 0);
      spells.forEach((spell, device) => {
        const point = STATES[device % 3].map((mean) =>
          (mean + (time - START) / (50 * DAY) + normal()).toFixed(2),
        );
        clean.push(`d${device},${time},${point}`);
        if (time >= spell.until && random() < 1 / 2000) {
          Object.assign(spell, {
            since: time,
            until: time + 2 * DAY * random(),
            kind: below(WRONG_CLOCKS.length + 1),
          });
        }
        const isOff = time < spell.until;
        // The kind after the wrong clocks is silence.
        if (isOff && !WRONG_CLOCKS[spell.kind]) return;
        if (random() < 0.0005) point[below(2)] = ['65535', '4294967295', '-999'][below(3)];
        faulty.push(
          `d${device},${isOff ? WRONG_CLOCKS[spell.kind](time, spell.since) : time},${point}`,
        );
        if (random() < 0.05) faulty.push(`visitor-${visitors++},${time},${point}`);
      });
    }
    return { clean, faulty };
  });
}

function watch(name: string, rows: string[], flags: string) {
  const all = `-k 3 --key device --time time --time-unit ms --every 1000000 ${flags} --checkpoint`;
  const { status, stdout, stderr } = probi(
    ['watch', ...all.split(' '), file(name)],
    `device,time,x,y\n${rows.join('\n')}\n`,
  );
  expect(status, stderr).toBe(0);
  // The size of the checkpoint without its buckets, which fill and empty in turn.
  const checkpoint = createCheckpoint(readFileSync(file(name)));
  checkpoint.track('mergeReduce', () => null);
  return { ...linesOf(stdout).at(-1), bytes: checkpoint.toBytes().length };
}

it('faults move no center, lose no row and grow no state', () => {
  const [seed, flags] = [1, '--node-size 2 --half-life 12h'];
  let sent = 0;
  const legs = simulate(seed).map(({ clean, faulty }) => {
    const expected = watch(`clean-${seed}`, clean, flags);
    const found = watch(`faulty-${seed}`, faulty, `${flags} --outliers 0.5%`);
    expect(expected.skipped).toBe(0);
    expect(found.rows + found.skipped).toBe((sent += faulty.length));
    // 53 half-lives of nodes fill at most five levels of buckets, beside the open one.
    expect(found.summarySize).toBeLessThanOrEqual(6 * 2000);
    const shifts = expected.centers.map(([x, y]) =>
      Math.min(...found.centers.map((center) => Math.hypot(center[0] - x, center[1] - y))),
    );
    return { shift: Math.max(...shifts) / RADIUS, bytes: found.bytes, skipped: found.skipped };
  });
  for (const { shift } of legs) expect(shift).toBeLessThan(0.05);
  expect(legs[LEGS - 1].skipped).toBeGreaterThan(1000);
  const [early, late] = [legs.slice(0, 3), legs.slice(3)].map((half) =>
    Math.max(...half.map(({ bytes }) => bytes)),
  );
  expect(late).toBeLessThan(1.2 * early);
});
