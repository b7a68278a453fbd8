// A time is read alike, whatever time came before it.
import { expect, vi } from 'vitest';
import { KnownHour } from '../../../lib/values/knownHour.js';
import { TimeReader } from '../../../lib/values/times.js';
import { fc, it } from '../../support/property.js';

const newReader = () => new TimeReader({ dateOrder: 'dmy' }, () => undefined);

const head = fc.stringMatching(
  /^(2024-03-14[T :]|3\/4\/2024 |\[14\/Mar\/2024:|Thu, 14 Mar 2024 |Mar 14 |14\.03\.24 )(0?3|12|23|24):$/,
);
const past = fc.stringMatching(/^[056][09](:[056][09]([.,]\d{1,10})?)?$/);
const tail = fc.constantFrom(...'|Z| PM|a.m.|-05:00|+0530| CET| 2024| +0100]|:30|.5'.split('|'));

it.prop([head, past, past, tail], { numRuns: 3000 })(
  'gives what a new reader gives',
  (start, one, other, end) => {
    const reader = newReader();
    reader.read(start + one + end);
    expect(reader.read(start + other + end)).toBe(newReader().read(start + other + end));
  },
);

it.each(['2024-03-14T10:#:05.25Z', '3/4/2024 3:#:05 PM', '14.03.2024 10:#'])(
  'takes only the first time of an hour apart: %s',
  (spelling) => {
    const takenApart = vi.spyOn(KnownHour, 'of').mockClear();
    const reader = newReader();
    const [first, later] = ['10', '59'].map((minute) => reader.read(spelling.replace('#', minute)));
    expect(Number(later) - Number(first)).toBe(49 * 60_000);
    expect(takenApart).toHaveBeenCalledTimes(1);
  },
);
