import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { summaryFromBytes } from '../../../../lib/summary/summaryBytes.js';
import { scratchFolder } from '../../../support/cli.js';
import { startMosquitto } from '../../../support/mosquitto.js';
import { makeCertificate, publish, readings } from '../../../support/mqtt.js';
import { describeWithProgram, findProgram } from '../../../support/needs.js';
import { startWatch } from '../../../support/process.js';

const file = scratchFolder();

describeWithProgram('mosquitto')('probi watch with mosquitto', () => {
  it('takes each of 100,000 readings once, through five SIGKILLs and a broker restart', async () => {
    const total = 100_000;
    const broker = await startMosquitto();
    // A bucket with room for all keeps every reading, so that each can be looked for by its key.
    const args = [broker.url, '--topic', 'plant/#', '-k', 2, '--key', 'n', '--size', 2 * total];
    args.push('--every', 2 * total);
    const start = () =>
      startWatch([...args, '--checkpoint', file('all.ckpt'), '--assign', '-o', file('all.probi')]);
    let watcher = start();
    const reached = () => Number(watcher.lines.findLast(({ node }) => node)?.node.slice(1));
    await watcher.says(/connected/);

    const parts = ['kill', 'kill', 'restart', 'kill', 'kill', 'kill', 'nothing'];
    for (const [part, mishap] of parts.entries()) {
      const [from, to] = [part, part + 1].map((at) => Math.round((at * total) / parts.length));
      const publishing = publish(broker.url, readings(from, to));
      // Each mishap comes while readings of this part are on their way.
      await watcher.waitFor(() => reached() > from + 1000);
      if (mishap === 'kill') {
        await watcher.stop('SIGKILL');
        watcher = start();
      }
      // A watcher that stands still leaves the broker with messages to keep over its restart.
      if (mishap === 'restart') watcher.child.kill('SIGSTOP');
      await publishing;
      if (mishap === 'restart') {
        await broker.restart();
        watcher.child.kill('SIGCONT');
      }
    }
    await watcher.waitFor(() => reached() === total - 1);
    expect(await watcher.stop()).toBe(0);

    const { nodes } = summaryFromBytes(readFileSync(file('all.probi')));
    expect(new Set(nodes.map(({ key }) => key)).size).toBe(total);
    expect(watcher.last).toMatchObject({ nodes: total, skipped: 0 });
  }, 600_000);

  it('takes each reading once across a clean stop in mid-flow', async () => {
    const broker = await startMosquitto();
    const args = [broker.url, '-k', 2, '--every', 200, '--checkpoint', file('clean.ckpt')];
    const first = startWatch(args);
    await first.says(/connected/);
    const publishing = publish(broker.url, readings(0, 10_000));
    await first.sees(1);
    expect(await first.stop()).toBe(0);
    await publishing;
    const second = startWatch(args);
    await second.sees(10_000);
    await second.stop();
    expect(second.last.nodes).toBe(10_000);
  });

  it('says so when a broker without persistence has forgotten the session', async () => {
    const broker = await startMosquitto(['allow_anonymous true']);
    const watcher = startWatch([broker.url, '-k', 2, '--every', 10]);
    await watcher.says(/connected/);
    await broker.restart();
    await watcher.says(/has lost the session[^]*connected/);
    await publish(broker.url, readings(0, 10));
    await watcher.sees(10);
  });

  describeWithProgram('openssl')('over TLS, with a password', () => {
    const secret = 'pa:ss/w@rd#1';

    async function securedBroker(...more: string[]) {
      const { cert, key } = makeCertificate(file('broker.crt'), file('broker.key'));
      const users = file('users', '');
      execFileSync(findProgram('mosquitto_passwd')!, ['-b', users, 'ada', secret]);
      const tls = [`certfile ${cert}`, `keyfile ${key}`, `cafile ${cert}`];
      const { port } = await startMosquitto([...tls, `password_file ${users}`, ...more]);
      return { url: `mqtts://127.0.0.1:${port}`, cert, key };
    }

    it('connects with a client certificate, and keeps the password to itself', async () => {
      const { url, cert, key } = await securedBroker('require_certificate true');
      const login = url.replace('//', `//ada:${encodeURIComponent(secret)}@`);
      const tls = ['--ca', cert, '--cert', cert, '--cert-key', key];
      const watcher = startWatch([login, '-k', 2, ...tls, '--checkpoint', file('tls.ckpt')], {
        env: { DEBUG: '*' },
      });
      await watcher.says(/probi: connected/);
      const [pem, keyPem] = [readFileSync(cert), readFileSync(key)];
      const identity = { username: 'ada', password: secret, ca: pem, cert: pem, key: keyPem };
      await publish(url, readings(0, 10), identity);
      await watcher.sees(10);
      await watcher.stop();
      const told = watcher.stderr + readFileSync(file('tls.ckpt'), 'latin1');
      for (const form of [secret, encodeURIComponent(secret)]) expect(told).not.toContain(form);
    });

    it('ends at a wrong password or an unknown certificate', async () => {
      const { url, cert } = await securedBroker();
      const env = { PROBI_USERNAME: 'ada', PROBI_PASSWORD: 'not-it' };
      const wrong = startWatch([url, '-k', 2, '--ca', cert], { env });
      const untrusting = startWatch([url, '-k', 2], { env });
      expect([await wrong.status, await untrusting.status]).toEqual([1, 1]);
      expect(wrong.stderr).toBe(
        `probi: cannot connect to ${url}: the broker says: not authorized\n`,
      );
      expect(untrusting.stderr).toMatch(/TLS failed: self.signed certificate\n$/);
    });
  });
});
