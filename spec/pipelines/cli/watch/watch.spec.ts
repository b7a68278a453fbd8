import { readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { createCheckpoint } from '../../../../pipelines/index.js';
import { probi, probiJson, scratchFolder } from '../../../support/cli.js';
import { linesOf, rows, startWatch, until } from '../../../support/process.js';

const file = scratchFolder();
const watch = (args: (string | number)[], input?: string | Uint8Array) => {
  const run = probi(['watch', ...args], input);
  return { ...run, lines: linesOf(run.stdout) };
};

describe('probi watch', () => {
  it('prints a line for every so many nodes, and last what probi cluster prints', () => {
    const input = `x,y\n${rows(0, 130)}`;
    const { status, lines } = watch(['-', '-k', 2, '--every', 50], input);
    expect(status).toBe(0);
    expect(lines.map(({ nodes, rows }) => [nodes, rows])).toEqual([
      [50, 50],
      [100, 100],
      [130, 130],
    ]);
    const gaps = { lost: 0, lostBytes: 0, duplicates: 0, doubts: 0 };
    expect(lines.at(-1)).toEqual({ ...probiJson(['cluster', '-k', 2], input), ...gaps });
  });

  it('skips stale snapshots, and no node, where the solver cannot keep up', () => {
    const { lines } = watch(['-k', 20, '--every', 1], rows(0, 20_000));
    expect(lines.length).toBeLessThan(10_000);
    expect(lines.at(-1).nodes).toBe(20_000);
  });

  it('keeps the ids of clusters, and gives a new cluster a new id', () => {
    const input = [100, 101, 102, 200, 201, 202, ...Array(6).fill(-500)].join('\n');
    const [first, second] = watch(['-k', 3, '--every', 6], `${input}\n`).lines;
    const idNear = ({ centers, ids }: any, place: number) =>
      ids.filter((_: number, at: number) => Math.abs(centers[at][0] - place) < 5);
    for (const place of [101, 201])
      expect(idNear(first, place)).toContain(idNear(second, place)[0]);
    expect(idNear(second, -500)).toEqual([3]);
  });

  it('counts and reports bad rows, and goes on; unless it is strict', () => {
    const input = '{"x":1}\n{"x":\n\x1b[2J\n{"x":"a"}\n{"x":null}\n{"x":1e999}\n{"x":3}';
    const { status, lines, stderr } = watch(['-k', 1], input);
    expect(status).toBe(0);
    expect(lines.at(-1)).toMatchObject({ nodes: 2, skipped: 5 });
    expect(stderr).toMatch(/skipped standard input, line 2/);
    expect(watch(['-k', 1, '--strict'], input).status).toBe(1);
  });

  it('labels and scores each node against the latest clustering', () => {
    const input = 'id,x\na,0\nb,2\nc,100\nd,102\ne,101.5\nf,-40\n';
    const { lines } = watch(['-k', 2, '--every', 4, '--key', 'id', '--assign'], input);
    const labels = lines.filter((line) => !line.centers);
    expect(labels.map(({ node, id }) => `${node} ${id}`).join()).toBe('a 0,b 0,c 1,d 1,e 1,f 0');
    expect(labels[4].score).toBeLessThan(2);
    expect(labels[5].score).toBeGreaterThan(30);
  });

  it('labels the nodes of a file that is read quickly, before its last line', () => {
    const { lines } = watch([file('quick.csv', rows(0, 400)), '-k', 2, '--no-follow', '--assign']);
    const labels = lines.filter(({ node }) => node);
    expect(labels.map(({ node }) => node)).toEqual(Array.from({ length: 400 }, (_, at) => at + 1));
    expect(labels.every(({ id, pValue }, at) => id === labels[at % 2].id && pValue > 0)).toBe(true);
    expect(lines.at(-1).nodes).toBe(400);
  });

  it('clusters early where too many nodes wait, also behind a connection', async () => {
    const watcher = startWatch([
      'tcp://127.0.0.1:0',
      '--listen',
      '-k',
      2,
      '--every',
      '1h',
      '--assign',
    ]);
    await watcher.says(/listening/);
    connect(Number(/:(\d+)\n/.exec(watcher.stderr)![1]), '127.0.0.1').end(rows(0, 25_000));
    await watcher.waitFor(() => watcher.last?.node === 25_000);
    expect(watcher.lines.filter(({ centers }) => centers)).toMatchObject([{ nodes: 10_000 }]);
    expect(watcher.lines.filter(({ score }) => score > 0).length).toBeGreaterThan(24_990);
    expect(watcher.lines.some(({ id }) => id === null)).toBe(false);
  });

  it('keeps waiting nodes through a kill', async () => {
    const args = [file('waiting.csv', rows(0, 30)), '-k', 2, '--every', 40, '--assign'];
    args.push('--checkpoint', file('waiting.ckpt'));
    const watcher = startWatch(args);
    await until(
      () => createCheckpoint(readFileSync(file('waiting.ckpt'))).restore<any>('report').rows === 30,
    );
    await watcher.stop('SIGKILL');
    const labels = watch([...args, '--no-follow']).lines.filter(({ score }) => score >= 0);
    expect(labels.map(({ node }) => node)).toEqual(Array.from({ length: 30 }, (_, at) => at + 1));
  });

  it('follows moved clusters with a half-life', () => {
    const input = Array.from({ length: 3000 }, (_, row) => (row < 2500 ? 0 : 50)).join('\n');
    expect(watch(['-k', 1, '--half-life', 100], input).lines.at(-1).centers).toEqual([[50]]);
  });

  it('reads gzip on standard input', () => {
    expect(watch(['-k', 2], gzipSync(rows(0, 40))).lines.at(-1).nodes).toBe(40);
  });

  it.each(['SIGINT', 'SIGTERM'] as const)(
    'prints by time, and a last line on %s',
    async (signal) => {
      const watcher = startWatch(['-k', 2, '--every', '50ms']);
      watcher.child.stdin.write(`${rows(0, 20)}100.5,12`);
      await watcher.sees(20);
      const printed = watcher.lines.length;
      expect(await watcher.stop(signal)).toBe(0);
      expect(watcher.lines.length).toBeGreaterThan(printed);
      // The last row may have been on its way to 100.5,123.
      expect(watcher.last).toMatchObject({ nodes: 20, skipped: 1 });
    },
  );

  it('stops reading while nobody reads its lines', async () => {
    const watcher = startWatch(['-k', 2, '--assign']);
    const { stdin, stdout } = watcher.child;
    stdout.pause();
    const total = 200_000;
    let sent = 0;
    const sending = (async () => {
      for (; sent < total; sent += 1000) {
        await new Promise((taken) => stdin.write(rows(sent, sent + 1000), taken));
      }
      stdin.end();
    })();
    await watcher.says(/using/);
    for (let before = -1; before !== sent;) {
      before = sent;
      await new Promise((waited) => setTimeout(waited, 500));
    }
    expect(sent).toBeLessThan(total / 2);
    stdout.resume();
    await sending;
    expect(await watcher.status).toBe(0);
    expect(watcher.lines.filter(({ node }) => node)).toHaveLength(total);
  });

  it('fails on empty input, but not when it is stopped before any', async () => {
    expect(watch(['-k', 2], '')).toMatchObject({ status: 1, stdout: '' });
    const watcher = startWatch(['tcp://127.0.0.1:0', '--listen', '-k', 2]);
    await watcher.says(/listening/);
    expect(await watcher.stop()).toBe(0);
    expect(watcher.lines).toEqual([]);
  });

  it('shows a simulated fleet, and serves its page', async () => {
    const watcher = startWatch(['demo', '-k', 3, '--every', 120, '--ui', 0]);
    await watcher.sees(120);
    expect(watcher.last.columns).toEqual(['temperature', 'humidity', 'vibration']);
    const [url] = /http:\S+/.exec(watcher.stderr)!;
    expect((await fetch(url)).status).toBe(200);
    expect(await watcher.stop('SIGINT')).toBe(0);
  });

  it.each([
    [['--every', '0'], 2, '--every must be'],
    [['--every', '1.5'], 2, '--every must be'],
    [['--every', '99d'], 2, '--every must be'],
    [['--publish', 'a'], 2, '--publish needs an MQTT source'],
    [['mqtt://127.0.0.1:1', '--publish', 'a/#'], 2, '--publish must be a topic'],
    [['--alert', '0.01'], 2, '--alert needs --events'],
    [['--metrics-host', '::1'], 2, '--metrics-host needs --metrics'],
    [['--topic', 'a'], 2, '--topic needs an MQTT source'],
    [['--checkpoint-every', '1s'], 2, 'needs --checkpoint'],
    [['mqtt://127.0.0.1:1', '--topic', 'a/#/b'], 2, '--topic must be a topic filter'],
    [['mqtt://127.0.0.1:1', '--ca', 'ca.pem'], 2, '--ca needs an mqtts://'],
    [['tcp://127.0.0.1'], 2, 'needs a port'],
    [[file('missing.csv')], 1, 'no such file'],
    [[file('.')], 1, 'it is a folder'],
    [[file('in.csv', '1\n'), '--checkpoint', file('in.csv')], 2, 'would replace an input'],
    [['--checkpoint', file('no/c.ckpt')], 1, 'no such file or folder'],
  ])('refuses %j in one line', (args, status, message) => {
    const run = watch([...args, '-k', 2], '');
    expect(run.status).toBe(status);
    expect(run.stderr).toContain(message);
    expect(run.stderr.trimEnd()).not.toContain('\n');
  });
});

it('counts no missing values in columns that it has given up', () => {
  const input = '{"uptime": 5, "heap": 9}\n' + '{"x": 1, "y": 2}\n'.repeat(40);
  const { stderr } = probi(['watch', '-k', 1], input);
  expect(stderr).toContain('starts anew without the 1 row');
  expect(stderr).toMatch(/skipped 1 row with a missing value$/m);
});
