import { nkeys } from '@nats-io/transport-node';
import { execFileSync } from 'node:child_process';
import { Readable } from 'node:stream';
import { afterEach, describe, expect, test } from 'vitest';
import { createJob, jobStatus, publish, runWorker } from '../../../pipelines/nats.js';
import { endpointOf } from '../../../pipelines/nats/job/server.js';
import { scratchFolder } from '../../support/cli.js';
import { simulatedFleet } from '../../support/natsFleet.js';
import { commandLauncher } from '../../support/natsJobs.js';
import { startServer, type Server } from '../../support/natsServer.js';
import { describeWithProgram } from '../../support/needs.js';

describe('a server URL', () => {
  test('gives up its secrets, apart from its hosts', () => {
    expect(endpointOf({ server: ['tls://me:p%2Cw@a:1, b:2', 'nats://[::1]:3'] })).toEqual({
      hosts: ['a:1', 'b:2', '[::1]:3'],
      needsTls: true,
      username: 'me',
      password: 'p,w',
    });
    expect(endpointOf({ server: 'nats://t0ken@a:1' }).token).toBe('t0ken');
  });

  test.each(['nats://me:12,secret@a:1', 'nats://me:12/secret@a:1', 'nats://me:12#secret@a', ''])(
    'is refused, and not shown, if it is %j',
    (server) =>
      expect(() => endpointOf({ server })).toThrow(/^the server must be a URL(?!.*secret)/),
  );
});

describeWithProgram('nats-server')('a connection', () => {
  const file = scratchFolder();
  const start = commandLauncher();
  const servers: Server[] = [];
  afterEach(() => Promise.all(servers.splice(0).map((server) => server.remove())));

  async function serve(...args: Parameters<typeof startServer>) {
    servers.push(await startServer(...args));
    return servers.at(-1)!;
  }

  const WRONG = 'the credentials are missing or wrong';

  test('takes a password from the URL or the environment, and never shows it', async () => {
    const { url } = await serve('authorization { user: me, password: "s3cr@t" }');
    const withLogin = (password: string) => url.replace('//', `//me:${password}@`);
    const runs = [
      await start(['job', 'create', 'j', '-k', 1, '--json', '--server', withLogin('s3cr%40t')])
        .ended,
      await start(['job', 'show', 'j'], { NATS_URL: url, NATS_USER: 'me', NATS_PASSWORD: 's3cr@t' })
        .ended,
      await start(['worker', 'j', '--server', withLogin('s3cr3t')]).ended,
    ];
    expect(runs.map(({ status }) => status)).toEqual([0, 0, 1]);
    expect(runs[2].stderr).toContain(WRONG);
    expect(JSON.stringify(runs)).not.toContain('s3cr');
  });

  test('takes a token', async () => {
    const { url: server } = await serve('authorization { token: t0ken }');
    await expect(createJob('j', 1, { server })).rejects.toThrow(WRONG);
    expect(await createJob('j', 1, { server, token: 't0ken' })).toBe(true);
    expect(await createJob('j', 1, { server: server.replace('//', '//t0ken@') })).toBe(false);
  });

  test('takes an NKey seed', async () => {
    const user = nkeys.createUser();
    const { url: server } = await serve(
      `authorization { users: [{ nkey: ${user.getPublicKey()} }] }`,
    );
    const creds = file('user.nk', `${Buffer.from(user.getSeed())}\n`);
    expect(await createJob('j', 1, { server, creds })).toBe(true);
    await expect(jobStatus('j', { server, creds: file('empty.nk', '') })).rejects.toThrow(
      'holds neither NATS credentials nor an NKey seed',
    );
  });

  test('takes a .creds file', async () => {
    const operator = nkeys.createOperator();
    const [system, account] = [nkeys.createAccount(), nkeys.createAccount()];
    const user = nkeys.createUser();
    const jwt = (subject: typeof user, issuer: typeof user, nats: object) => {
      const [sub, iss] = [subject, issuer].map((pair) => pair.getPublicKey());
      const signed = [
        { typ: 'JWT', alg: 'ed25519-nkey' },
        { sub, iss, iat: 1, nats: { version: 2, ...nats } },
      ]
        .map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'))
        .join('.');
      return `${signed}.${Buffer.from(issuer.sign(Buffer.from(signed))).toString('base64url')}`;
    };
    const free = { subs: -1, data: -1, payload: -1 };
    const limits = { ...free, conn: -1, disk_storage: -1, mem_storage: -1 };
    const { url: server } = await serve(`
      operator: ${jwt(operator, operator, { type: 'operator' })}
      system_account: ${system.getPublicKey()}
      resolver: MEMORY
      resolver_preload {
        ${system.getPublicKey()}: ${jwt(system, operator, { type: 'account' })}
        ${account.getPublicKey()}: ${jwt(account, operator, { type: 'account', limits })}
      }`);
    const block = (name: string, text: unknown) =>
      `-----BEGIN ${name}-----\n${text}\n------END ${name}------\n\n`;
    const creds = file(
      'user.creds',
      block('NATS USER JWT', jwt(user, account, { type: 'user', ...free })) +
        block('USER NKEY SEED', Buffer.from(user.getSeed())),
    );
    expect(await createJob('j', 1, { server, creds })).toBe(true);
  });

  test('names a permission that is missing', async () => {
    const user = '{ user: me, password: pw, permissions { publish { deny: "probi.>" } } }';
    const { url } = await serve(`authorization { users: [${user}] }`);
    const at = { server: url, username: 'me', password: 'pw' };
    await createJob('j', 1, at);
    await expect(publish('j', Readable.from(['1\n']), at)).rejects.toThrow(
      /Permissions Violation for Publish to "probi\.j\./,
    );
  });

  test('says what a server lacks', async () => {
    const { url: bare } = await serve('', { jetstream: false });
    await expect(createJob('j', 1, { server: bare })).rejects.toThrow('start the server with -js');
    const { url: server } = await serve();
    await expect(jobStatus('j', { server: server.replace('nats', 'tls') })).rejects.toThrow(
      'it does not offer TLS',
    );
    await expect(createJob('j', 1, { server, replicas: 3 })).rejects.toThrow(
      'cannot keep 3 replicas',
    );
    await expect(createJob('j', 1, { server, maxBytes: 2 ** 52 })).rejects.toThrow('insufficient');
    await expect(jobStatus('j', { server })).rejects.toThrow('there is no job j');
  });

  test("keeps within a server's small max_payload", async () => {
    const { url: server } = await serve('max_payload: 16KB');
    await createJob('j', 1, { server });
    await publish('j', Readable.from([simulatedFleet(20_000, 10)]), { server });
    await runWorker('j', { server, drain: true });
    const { partitions } = await jobStatus('j', { server });
    expect(partitions.map(({ rows }) => rows)).toEqual([5000, 5000, 5000, 5000]);
  });

  describeWithProgram('openssl')('over TLS', () => {
    async function serveAs(name: string) {
      const [cert, key] = [file(`${name}.pem`), file(`${name}.key`)];
      const request =
        'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 ' +
        `-subj /CN=probi -addext subjectAltName=${name}`;
      execFileSync('openssl', [...request.split(' '), '-keyout', key, '-out', cert], {
        stdio: 'ignore',
      });
      const files = `cert_file: "${cert}", key_file: "${key}", ca_file: "${cert}"`;
      const { url } = await serve(`tls { ${files}, verify: true, timeout: 30 }`);
      return { server: url.replace('nats', 'tls'), cert, key };
    }

    test("refuses a trusted certificate that is another host's", async () => {
      const { server, cert, key } = await serveAs('DNS:other.example');
      await expect(jobStatus('j', { server, ca: cert, cert, certKey: key })).rejects.toThrow(
        "does not match certificate's altnames",
      );
    });

    test('checks the server, and shows a client certificate', async () => {
      const { server, cert, key } = await serveAs('IP:127.0.0.1');
      await expect(createJob('j', 1, { server })).rejects.toThrow(/self.signed certificate/);
      await expect(createJob('j', 1, { server, ca: cert })).rejects.toThrow('cannot connect');
      const tls = ['--server', server, '--ca', cert, '--cert', cert, '--cert-key', key];
      expect(await start(['job', 'create', 'j', '-k', 1, ...tls]).ended).toMatchObject({
        status: 0,
        stderr: expect.stringContaining('created'),
      });
    });
  });
});
