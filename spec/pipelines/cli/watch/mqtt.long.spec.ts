import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { readJournal } from '../../../../pipelines/live/checkpoint/journal.js';
import { probi, scratchFolder } from '../../../support/cli.js';
import { publish, readings, startAedes } from '../../../support/mqtt.js';
import { describeWithProgram } from '../../../support/needs.js';
import { startWatch, until } from '../../../support/process.js';

const file = scratchFolder();

describe('probi watch mqtt://', () => {
  it('makes the topic the key, and goes on past bad messages', async () => {
    const { url } = await startAedes();
    const keyed = ['--key', 'topic', '--node-size', 10];
    const watcher = startWatch([url, '--topic', 'plant/#', '-k', 2, ...keyed, '--every', 10]);
    await watcher.says(/connected to mqtt:.*topic plant\/#/);
    await publish(url, [
      ...readings(0, 50),
      ['plant/0', '{"x":'],
      ['plant/0', '{"x":"warm"}'],
      ['plant/1', Buffer.of(0xff, 0, 0x80, 7)],
      ['office/0', '{"x":5000}'],
      ...readings(50, 100),
    ]);
    await watcher.sees(10);
    expect(await watcher.stop('SIGINT')).toBe(0);
    expect(watcher.last).toMatchObject({ nodes: 10, rows: 100, skipped: 3, weights: [5, 5] });
    expect(watcher.last.centers.flat().map(Math.floor)).toEqual([0, 100]);
    expect(watcher.stderr).toMatch(/skipped plant\/0.*cut short/);
  });

  it('gets what was published while it was dead, and a retained message only once', async () => {
    const { url } = await startAedes();
    await publish(url, readings(0, 1), { retain: true });
    const args = [url, '--topic', 'plant/#', '-k', 2, '--every', 1, '--checkpoint', file('a.ckpt')];
    const first = startWatch(args);
    await first.says(/connected/);
    await publish(url, readings(1, 100));
    await first.sees(100);
    await first.stop('SIGKILL');
    await publish(url, readings(100, 200));
    const second = startWatch(args);
    await second.sees(200);
    await second.stop();
    expect(second.last.nodes).toBe(200);
  });

  it('gives up the topics that a restart no longer names', async () => {
    const { url } = await startAedes();
    const args = [url, '-k', 1, '--every', 1, '--checkpoint', file('b.ckpt'), '--topic'];
    const first = startWatch([...args, 'plant/0']);
    await first.says(/connected/);
    await first.stop();
    const second = startWatch([...args, 'plant/1', '--topic', 'other/+']);
    await second.says(/connected/);
    await publish(url, readings(0, 20));
    await second.sees(10);
    await second.stop();
    expect(second.last.nodes).toBe(10);
    expect(second.last.centers[0][0]).toBeGreaterThanOrEqual(100);
  });

  it('reconnects when the broker drops it', async () => {
    const { url, broker } = await startAedes();
    const clients: { close(): void }[] = [];
    broker.on('clientReady', (client) => clients.push(client));
    const watcher = startWatch([`${url}/plant/#`, '-k', 2, '--every', 10]);
    await watcher.says(/connected/);
    clients[0].close();
    await watcher.says(/lost mqtt:[^]*connected/);
    await publish(url, readings(0, 10));
    await watcher.sees(10);
  });

  it('takes a password from the URL, a flag or the environment, and never shows it', async () => {
    const { url } = await startAedes({
      authenticate: (_, name, password, done) =>
        done(null, name === 'ada' && String(password) === 'sesame'),
    });
    const checkpoint = ['--checkpoint', file('c.ckpt')];
    const watchers = [
      startWatch([url.replace('//', '//ada:sesame@'), '-k', 1, ...checkpoint]),
      startWatch([url, '-k', 1, '--username', 'ada', '--password', 'sesame']),
      startWatch([url, '-k', 1], { env: { PROBI_USERNAME: 'ada', PROBI_PASSWORD: 'sesame' } }),
    ];
    for (const watcher of watchers) {
      await watcher.says(/connected/);
      expect(await watcher.stop()).toBe(0);
      expect(watcher.stderr).not.toContain('sesame');
    }
    expect(readFileSync(file('c.ckpt'), 'latin1')).not.toContain('sesame');
    const refused = startWatch([url.replace('//', '//ada:barley@'), '-k', 1]);
    expect(await refused.status).toBe(1);
    expect(refused.stderr).toBe(
      `probi: cannot connect to ${url}: the broker says: not authorized\n`,
    );
  });

  it.each([
    'mqtt://ada:ses#ame@127.0.0.1',
    'mqtt://127.0.0.1:1/sesame@127.0.0.1',
    'mqtt://ada:ses%ame@127.0.0.1',
    'mqtt:/ada:sesame@127.0.0.1',
    'mqqt://ada:sesame@127.0.0.1',
    'ada:sesame@127.0.0.1',
  ])('refuses %s without repeating it', (source) => {
    const { status, stderr } = probi(['watch', source, '-k', 1]);
    expect(status).toBe(2);
    expect(stderr).toMatch(/the source must be a URL/);
    expect(stderr).not.toMatch(/ses|ame\b/);
  });

  it('ends if the broker refuses the topic', async () => {
    const { url } = await startAedes({ authorizeSubscribe: (_, __, done) => done(null, null) });
    const watcher = startWatch([url, '--topic', 'secret/#', '-k', 1]);
    expect(await watcher.status).toBe(1);
    expect(watcher.stderr).toMatch(/the broker refuses the topic secret\/#/);
  });
});

describeWithProgram('prlimit')('probi watch mqtt:// on a disk that fills', () => {
  it('acknowledges nothing that is not in the journal or the checkpoint', async () => {
    const { url, broker } = await startAedes();
    let acknowledged = 0;
    broker.on('ack', (_, client) => client.id === 'watcher' && acknowledged++);
    const checkpoint = file('full.ckpt');
    const args = [url, '-k', 2, '--every', 1, '--client-id', 'watcher', '--checkpoint', checkpoint];
    const cramped = startWatch(args, { under: ['prlimit', '--fsize=8192'] });
    await cramped.says(/connected/);
    await publish(url, readings(0, 10));
    await until(() => acknowledged === 10);
    await publish(url, [['plant/0', '{"x":1}'.padEnd(10_000)]]);
    expect(await cramped.status).toBe(1);
    expect(cramped.stderr).toMatch(/cannot write .*full\.ckpt\.journal/);
    expect(acknowledged).toBe(10);
    expect(readJournal(`${checkpoint}.journal`)?.batches.flat().length ?? 0).toBeLessThan(11);

    const roomy = startWatch(args);
    await roomy.sees(11);
    await roomy.stop();
    expect(roomy.last.nodes).toBe(11);
  });
});
