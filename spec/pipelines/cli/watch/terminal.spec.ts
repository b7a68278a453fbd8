import { expect, it } from 'vitest';
import { Tally } from '../../../../lib/nodes/tally.js';
import { EventLog } from '../../../../pipelines/cli/watch/eventLog.js';
import { WatchStatus } from '../../../../pipelines/cli/watch/status.js';
import { statusText } from '../../../../pipelines/cli/watch/statusText.js';
import { bin, scratchFolder } from '../../../support/cli.js';
import { describeWithProgram } from '../../../support/needs.js';
import { launchInTest, linesOf, rows } from '../../../support/process.js';

const file = scratchFolder();

function crowded() {
  const status = new WatchStatus(new Tally(), undefined, new EventLog(undefined, undefined));
  const ids = Array.from({ length: 40 }, (_, id) => id);
  const columns = ['a\x1b[2J', ...ids.map((id) => `sensor ${id}`)];
  const centers = ids.map((id) => columns.map(() => id));
  status.result = { ids, centers, columns, weights: ids, costs: ids, weight: 780 } as never;
  for (const id of ids) {
    status.addEvent({
      event: 'moved',
      time: 0,
      number: id,
      node: `u${id}\x1b]0;\n\x9b`,
      from: 1,
      id,
    });
  }
  return status;
}

it.each([
  [30, 12],
  [80, 24],
  [250, 70],
])('fits %i by %i, and lets no control character through', (columns, rows) => {
  const heading = { name: 'feed\r\x1b[A', addresses: ['page http://127.0.0.1:7762/'] };
  const lines = statusText(crowded(), heading, { columns, rows }).split('\n');
  expect(lines.length).toBeLessThan(rows);
  expect(lines.filter((line) => line.length > columns || /\p{Cc}/u.test(line))).toEqual([]);
  expect(lines).toContain(heading.addresses[0]);
  expect(lines.at(-1)).toMatch(/moved +u39\\u0/);
  expect(lines.join('\n')).toMatch(/^39 +5\.0%/m);
});

describeWithProgram('script')('probi watch on a terminal', () => {
  const onTerminal = async (flags: string) => {
    const feed = file('feed.csv', `x,y\n${rows(0, 50)}oops\n`);
    const command = `"${process.execPath}" "${bin}" watch "${feed}" -k 2 --no-follow ${flags}`;
    const call =
      process.platform === 'linux'
        ? ['-qec', command, '/dev/null']
        : ['-q', '/dev/null', 'sh', '-c', command];
    return (await launchInTest('script', call, { TERM: 'xterm' }).ended).stdout;
  };

  it('draws a table in place, below its notes', async () => {
    const output = await onTerminal('--ui 0');
    const last = output.slice(output.lastIndexOf('ended ·'));
    expect(last).toMatch(
      /50 rows · 50 nodes · 1 skipped\s+page http:\S+\s+id +share +distance +x +y\s+0 +50\.0%/,
    );
    expect(last).not.toContain('probi:');
    expect(output).not.toContain('"centers"');
  });

  it('prints lines with --json', async () => {
    expect(linesOf(await onTerminal('--json 2>/dev/null')).at(-1).nodes).toBe(50);
  });
});
