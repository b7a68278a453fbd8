import { describe, expect, it } from 'vitest';
import { TimeReader } from '../../../lib/values/times.js';
import { read } from '../formats/harness.js';
import { fc, test } from '../../support/property.js';

const timeOf = (value: unknown, options = {}) => new TimeReader(options, () => {}).read(value);
const MOMENT = Date.UTC(2024, 2, 14, 15, 9, 26);

describe('times', () => {
  it.each([
    '2024-03-14T15:09:26Z',
    '2024-03-14 15:09:26',
    '2024-03-14T20:39:26+05:30',
    '2024-03-14T10:09:26.000000-0500',
    '2024-03-14 16:09:26 +01',
    '2024-03-14 15:09:26,000 UTC',
    '2024-03-14 17:09:26 GMT+02:00',
    '2024-03-14 16:09:26 CET',
    '2024-03-14T16:09:26+01:00[Europe/Paris]',
    '[2024/3/14 15:09:26]',
    '20240314T150926Z',
    '20240314150926',
    '14.03.2024 15:09:26',
    '14/03/2024 15.09.26',
    '3/14/2024 3:09:26 PM',
    '14-Mar-24 15:09:26',
    'March 14, 2024 3:09:26 pm',
    'Thu, 14 Mar 2024 15:09:26 GMT',
    'Thu Mar 14 15:09:26 2024',
    '14/Mar/2024:15:09:26 +0000',
    '1710428966',
    1710428966000,
    1710428966000000,
    '1710428966000000000',
    '638460257660000000',
  ])('reads %j', (value) => {
    expect(timeOf(value)).toBeCloseTo(MOMENT, 1);
  });

  it.each([
    'soon',
    '2023-02-29',
    '2024-13-01T00:00:00Z',
    '2024-03-14 25:00',
    '2024-03-14 10:00 CST',
    true,
  ])('refuses %j', (value) => expect(timeOf(value)).toMatch(/is not a (time|date)/));

  it('reads midnight and noon on a clock of 12 hours', () => {
    expect([timeOf('12:30 AM'), timeOf('12:30 PM')]).toEqual([30 * 6e4, 750 * 6e4]);
  });

  test.prop([
    fc.date({ min: new Date('1900-01-01'), max: new Date('2200-01-01'), noInvalidDate: true }),
  ])('agrees with Date', (date) => {
    expect(timeOf(date.toISOString())).toBe(date.getTime());
    expect(timeOf(date.toISOString().replace('Z', '+00:00'))).toBe(date.getTime());
  });

  it('takes small numbers for seconds, says so, and keeps to that', () => {
    const { readings, notes } = read('t,x\n0,1\n2e11,1', { time: 't' });
    expect(readings.map(({ time }) => time)).toEqual([0, 2e14]);
    expect(notes.join()).toContain('`timeUnit`');
    expect(timeOf(1500, { timeUnit: 'us' })).toBe(1.5);
  });

  it('joins a date and a time, or year, month, day and hour', () => {
    expect(read('d;t;x\n14/03/2024;15.09.26;1', { time: ['d', 't'] }).readings[0].time).toBe(
      MOMENT,
    );
    expect(read('2024,3,14,15,9,26,1', { time: ['1-6'] }).readings[0].time).toBe(MOMENT);
  });
});

describe('day and month', () => {
  const text = `t,x\n${'01/02/2024,1\n'.repeat(300)}`;

  it('are refused where either could come first', () => {
    expect(() => read(text, { time: 't' })).toThrow(
      /line 2.*`dateOrder: 'dmy'` or `dateOrder: 'mdy'`/,
    );
    expect(timeOf('21.04.08 23:00')).toMatch(/`dateOrder: 'dmy'` or `dateOrder: 'ymd'`/);
  });

  it('are settled by the flag, by a later row, or by dots', () => {
    expect(read(text, { time: 't', dateOrder: 'mdy' }).readings[0].time).toBe(Date.UTC(2024, 0, 2));
    expect(read(`${text}13/02/2024,1`, { time: 't' }).readings[0].time).toBe(Date.UTC(2024, 1, 1));
    expect(timeOf('01.02.2024')).toBe(Date.UTC(2024, 1, 1));
  });

  it('may not change places', () => {
    expect(() => read('t,x\n13/02/2024,1\n02/13/2024,1', { time: 't' })).toThrow(
      /line 3.*not a date/,
    );
  });
});
