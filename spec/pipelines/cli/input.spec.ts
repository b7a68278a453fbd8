import { Command } from 'commander';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { ArgumentError } from '../../../lib/model/errors.js';
import { InputReport } from '../../../pipelines/cli/inputReport.js';
import { addSettingFlags, settingsFrom } from '../../../pipelines/cli/settingFlags.js';
import { spellOptionsWith } from '../../../lib/model/optionNames.js';
import { asFlag } from '../../../pipelines/settings/flagSpelling.js';
import { FEED, storeFrom } from '../../lib/formats/harness.js';

const settingsOf = (flags: string) =>
  settingsFrom(
    addSettingFlags(new Command(), ['parse', 'nodes'])
      .parse(flags.split(' ').filter(Boolean), { from: 'user' })
      .opts(),
  );

function reported(
  lines: string[],
  flags = '',
  extra: any = {},
  report = new InputReport(extra.live),
) {
  let printed = '';
  vi.spyOn(process.stderr, 'write').mockImplementation((text) => Boolean((printed += text)));
  const settings = settingsOf(flags);
  const parse = { ...settings.parse, ...extra };
  const reader = report.openReader({ ...settings, parse }, { closed: false, next() {} });
  for (const line of lines) reader.push(line);
  reader.finish();
  report.finish();
  return { printed, rows: report.tally.rows, skipped: report.tally.skipped };
}

spellOptionsWith(asFlag);
afterEach(() => vi.restoreAllMocks());

describe('settingsFrom', () => {
  it('is plain JSON with nothing but what was given', () => {
    expect(settingsOf('')).toStrictEqual({ parse: {} });
    const flags =
      '--geo lat,"l,on" --time d,t --node-window 30s --lateness 0 --missing -200,x --missing y --delimiter tab --decimal comma --no-header';
    expect(settingsOf(flags)).toStrictEqual({
      nodeSize: '30s',
      parse: {
        geo: ['lat', 'l,on'],
        time: ['d', 't'],
        missing: ['-200', 'x', 'y'],
        delimiter: '\t',
        decimal: ',',
        header: false,
      },
      lateness: 0,
      geo: true,
    });
  });

  it.each([
    '--node-size 0',
    '--node-size ten',
    '--node-window 30 --time t',
    '--node-window 30s',
    '--node-window 30s --time t --node-size 5',
    '--node-id n --node-size 5',
    '--lateness 5s',
    '--remainder all',
    '--geo lat',
    '--geo a,b --columns c',
    '--columns a,,b',
    '--delimiter ab',
    '--encoding klingon',
    '--date-order dym',
  ])('names the flag at fault in %s', (flags) => {
    expect(() => settingsOf(flags)).toThrow(ArgumentError);
    expect(() => settingsOf(flags)).toThrow(flags.split(' ')[0]);
  });
});

describe('InputReport', () => {
  it('accounts for every row, and names the first few that it skipped', () => {
    const lines = ['x,y', '1,2', ...Array(5).fill('3,'), '4,?!', '5,6', '7,8'];
    const { printed, rows, skipped } = reported(lines, '--node-size 2 --skip-bad');
    expect({ rows, skipped }).toEqual({ rows: 2, skipped: 7 });
    expect(printed).toContain('using columns x, y');
    expect(printed).toMatch(
      /5 rows with a missing value.*\n.*line 3.*\n.*line 4.*\n.*line 5.*\n.*1 malformed row/,
    );
    expect(printed).toContain('1 row left over');
  });

  it('warns of counters, times and columns that swamp, unless they were asked for', () => {
    const row = (index: number) => `${index},${1.7e9 + index ** 2},${(index * 7) % 5}`;
    const lines = ['a,b,c', ...Array.from({ length: 40 }, (_, index) => row(index))];
    const { printed } = reported(lines);
    expect(printed).toMatch(
      /"a" looks like a counter.*\n.*"b" looks like a time.*\n.*"b" .* swamp/,
    );
    expect(reported(lines, '--columns a,b,c').printed).toBe('');
  });

  it('keeps control characters off the terminal', () => {
    expect(reported(['x,\x1b[2Jy', '1,2']).printed).toContain('\\u001b[2Jy');
  });

  it('prints few lines for a flood of bad messages', () => {
    const { printed, skipped } = reported(['1,2', ...Array(2000).fill('noise')], '', FEED);
    expect(skipped).toBe(2000);
    expect(printed).toContain('skipped line 2');
    expect(printed.split('\n').length).toBeLessThan(50);
  });

  it('goes on counting from a checkpoint', () => {
    const checkpoint = storeFrom();
    reported(['1,2', '3,'], '', {}, new InputReport(false, checkpoint));
    const resumed = new InputReport(false, storeFrom(checkpoint.save()));
    expect(reported(['1,2'], '', {}, resumed)).toMatchObject({ rows: 2, skipped: 1 });
  });
});
