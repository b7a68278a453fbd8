import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer as createTlsServer } from 'node:https';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { firstValueFrom, lastValueFrom, toArray, type Observable } from 'rxjs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { WebSocketServer, type ServerOptions } from 'ws';
import { IoError } from '../../../lib/model/errors.js';
import { fromTcp } from '../../../pipelines/sources/fromTcp.js';
import { fromWebSocket } from '../../../pipelines/sources/fromWebSocket.js';
import { backoff } from '../../../pipelines/sources/reconnect.js';
import { runFeed } from '../../../pipelines/live/runFeed.js';
import { scratchFolder } from '../../support/cli.js';
import { makeCertificate } from '../../support/mqtt.js';
import { describeWithProgram } from '../../support/needs.js';
import { freePort, rows, startWatch, until } from '../../support/process.js';

const file = scratchFolder();

async function serveTcp(onSocket: (socket: Socket) => void, port = 0) {
  const server = createServer((socket) => onSocket(socket.on('error', () => undefined)));
  await once(server.listen(port, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return `tcp://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

async function serveWebSocket(options: ServerOptions = {}) {
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0, ...options });
  await once(server, 'listening');
  onTestFinished(() => server.close());
  return { server, url: `ws://127.0.0.1:${(server.address() as AddressInfo).port}` };
}

function collect<Value>(source: Observable<Value>) {
  const values: Value[] = [];
  const subscription = source.subscribe((value) => values.push(value));
  onTestFinished(() => subscription.unsubscribe());
  return { values, subscription };
}

describe('fromTcp', () => {
  it('waits for its server, reconnects, and reports a line that was cut', async () => {
    const port = await freePort();
    const told: string[] = [];
    const { values, subscription } = collect(
      fromTcp(`tcp://127.0.0.1:${port}`, {
        onStatus: (state) => told.push(state),
        onSkip: ({ cause }) => told.push(cause),
      }),
    );
    await until(() => told.length > 0);
    const sockets: Socket[] = [];
    await serveTcp((socket) => {
      if (sockets.push(socket) === 1) socket.end('1,2\r\n3,4');
      else socket.resume().write('5,6\n');
    }, port);
    await until(() => values.length === 2);
    expect(values).toEqual(['1,2', '5,6']);
    expect(told).toEqual(['reconnecting', 'connected', 'malformed', 'reconnecting', 'connected']);
    subscription.unsubscribe();
    await once(sockets[1], 'close');
  });

  it('passes over an endless line, and takes a last JSON value without a line end', async () => {
    const url = await serveTcp((socket) => socket.end(`1\n${'9'.repeat(3e6)}\n2\n{"x":3}`));
    const skipped: string[] = [];
    const lines = fromTcp(url, {
      reconnect: false,
      onSkip: ({ message }) => skipped.push(message),
    });
    expect(await lastValueFrom(lines.pipe(toArray()))).toEqual(['1', '2', '{"x":3}']);
    expect(skipped).toEqual([`${url}: a line is longer than 1 MiB`]);
  });

  it('fails where it may not reconnect, or cannot listen', async () => {
    const closed = fromTcp(`tcp://127.0.0.1:${await freePort()}`, { reconnect: false });
    await expect(firstValueFrom(closed)).rejects.toThrow('the connection was refused');
    const taken = fromTcp(await serveTcp(() => undefined), { listen: true });
    await expect(firstValueFrom(taken)).rejects.toThrow('the port is in use');
  });

  it('makes a fast server wait for a slow reader', async () => {
    const chunk = `${'1'.repeat(999)}\n`.repeat(100);
    let sent = 0;
    const url = await serveTcp(async (socket) => {
      while (socket.writable && sent < 2e8) {
        await new Promise((taken) => socket.write(chunk, taken));
        sent += chunk.length;
      }
    });
    for await (const line of runFeed(fromTcp(url), (lines) => lines)) {
      expect(line).toHaveLength(999);
      for (let before = -1; before !== sent;) {
        before = sent;
        await new Promise((waited) => setTimeout(waited, 300));
      }
      break;
    }
    expect(sent).toBeLessThan(5e7);
  });

  it('counts a lost connection and a restart as doubts, in lines and on the page', async () => {
    let connections = 0;
    const url = await serveTcp((socket) => {
      socket.write(rows(0, 10));
      if (++connections === 1) socket.end();
    });
    const args = [url, '-k', 2, '--every', 10, '--checkpoint', file('tcp.ckpt')];
    const first = startWatch(args);
    await first.sees(20);
    await first.stop('SIGKILL');
    expect(first.last).toMatchObject({ rows: 20, lost: 0, doubts: 1 });
    const port = await freePort();
    const second = startWatch([...args, '--ui', port]);
    await second.sees(30);
    expect(second.last).toMatchObject({ rows: 30, lost: 0, doubts: 2 });
    const shown = async () => (await (await fetch(`http://127.0.0.1:${port}/state`)).json()) as any;
    await until(async () => (await shown()).gaps?.doubts === 2);
  });

  it('keeps the lines of several senders apart, in probi watch --listen', async () => {
    const watcher = startWatch(['tcp://127.0.0.1:0', '--listen', '-k', 2, '--every', 1]);
    await watcher.says(/listening on .*\n/);
    const port = Number(/:(\d+)\n/.exec(watcher.stderr)![1]);
    const [one, other] = [connect(port, '127.0.0.1'), connect(port, '127.0.0.1')];
    one.write('x,y\n100,0\n10');
    await watcher.sees(1);
    other.end('x,y\n5,0\n');
    await watcher.sees(2);
    one.end('0,0\n');
    await watcher.sees(3);
    expect(await watcher.stop()).toBe(0);
    expect(watcher.last).toMatchObject({
      centers: [
        [5, 0],
        [100, 0],
      ],
      weights: [1, 2],
      skipped: 0,
    });
  });
});

describe('fromWebSocket', () => {
  it('subscribes on each connection, and takes text and bytes', async () => {
    const { server, url } = await serveWebSocket();
    server.on('connection', (socket) =>
      socket.on('message', (asked) => {
        socket.send(`${asked} as text`);
        socket.send(Buffer.from('bytes'));
        socket.close();
      }),
    );
    const { values } = collect(fromWebSocket(url, { send: 'all' }));
    await until(() => values.length >= 4);
    const texts = values.slice(0, 4).map(({ payload }) => String(payload));
    expect(texts).toEqual(['all as text', 'bytes', 'all as text', 'bytes']);
  });

  it('logs in, and keeps password and token out of its errors', async () => {
    const { server, url } = await serveWebSocket({
      verifyClient: ({ req }: any) => req.headers.authorization === `Basic ${btoa('ada:se@same')}`,
    });
    server.on('connection', (socket) => socket.send('1'));
    await firstValueFrom(fromWebSocket(url.replace('//', '//ada:se%40same@')));
    const wrong = fromWebSocket(`${url.replace('//', '//ada:barley@')}/feed?token=rye`);
    await expect(firstValueFrom(wrong)).rejects.toEqual(
      new IoError(`cannot connect to ${url}/feed: the server answered with status 401`),
    );
  });

  it('connects with an @ in the path, and does not show what could be a password', async () => {
    const { server, url } = await serveWebSocket();
    server.on('connection', (socket, request) => socket.send(request.url!));
    const told: string[] = [];
    const source = fromWebSocket(`${url}/btc@trade`, { onStatus: (_, line) => told.push(line) });
    expect(String((await firstValueFrom(source)).payload)).toBe('/btc@trade');
    expect(told).toEqual([`connected to ${url}/…`]);
  });

  it.each([
    [1008, 'the server closed it with code 1008 (policy violation): "no [2Jtoken"'],
    [1011, 'the server closed it with code 1011 (internal error): "no [2Jtoken"'],
    [4001, 'the server closed it with code 4001: "no [2Jtoken"'],
    [1006, 'the connection broke off (code 1006)'],
  ])('fails at the close code %i where it may not reconnect', async (code, reason) => {
    const { server, url } = await serveWebSocket();
    server.on('connection', (socket) =>
      code === 1006 ? socket.terminate() : socket.close(code, 'no\x1b[2Jtoken'),
    );
    await expect(lastValueFrom(fromWebSocket(url, { reconnect: false }))).rejects.toEqual(
      new IoError(`lost ${url}: ${reason}`),
    );
  });

  it('reports a doubt for a lost connection', async () => {
    const { server, url } = await serveWebSocket();
    server.once('connection', (socket) => socket.close(1000, 'bye'));
    const told: unknown[] = [];
    collect(
      fromWebSocket(url, {
        onGap: ({ lost }) => told.push(lost),
        onNote: (note) => told.push(note),
      }),
    );
    await until(() => told.length === 3);
    expect(told).toEqual([
      expect.stringMatching(/"bye"/),
      0,
      expect.stringMatching(/may be missing/),
    ]);
  });

  it('feeds probi watch', async () => {
    const { server, url } = await serveWebSocket();
    server.on('connection', (socket) => {
      for (const message of [rows(0, 20), 'hello', rows(20, 30)]) socket.send(message);
      socket.close();
    });
    const watcher = startWatch([url, '-k', 2, '--every', 10, '--no-follow']);
    expect(await watcher.status).toBe(0);
    expect(watcher.last).toMatchObject({ nodes: 30, skipped: 1, weights: [15, 15] });
  });
});

describeWithProgram('openssl')('fromWebSocket over TLS', () => {
  it('trusts only the certificate that it is given', async () => {
    const paths = makeCertificate(file('ws.crt'), file('ws.key'));
    const [cert, key] = [readFileSync(paths.cert), readFileSync(paths.key)];
    const server = createTlsServer({ cert, key }).listen(0, '127.0.0.1');
    await once(server, 'listening');
    onTestFinished(() => void server.close());
    new WebSocketServer({ server }).on('connection', (socket) => socket.send('7'));
    const url = `wss://127.0.0.1:${(server.address() as AddressInfo).port}`;
    expect(String((await firstValueFrom(fromWebSocket(url, { ca: cert }))).payload)).toBe('7');
    await expect(firstValueFrom(fromWebSocket(url))).rejects.toThrow(/TLS failed: self.signed/);
  });
});

describe('backoff', () => {
  it('doubles up to a limit, and may be as little as half of that', () => {
    expect([0, 1, 2, 5000].map((failures) => backoff(failures, 1))).toEqual([
      100, 200, 400, 15_000,
    ]);
    expect(backoff(2, 0)).toBe(200);
  });
});
