import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { from as pulledFrom } from 'ix/asynciterable/asynciterablex';
import {
  concatMap,
  defer,
  ignoreElements,
  lastValueFrom,
  merge,
  noop,
  Observable,
  of,
  retry,
  share,
  switchMap,
  takeUntil,
  tap,
  timer,
  toArray,
} from 'rxjs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { ArgumentError, clusterText } from '../../../pipelines/index.js';
import { fromMqtt } from '../../../pipelines/mqtt.js';
import { followFile, fromTcp, runFeed } from '../../../pipelines/node.js';
import { scratchFolder } from '../../support/cli.js';
import { startAedes } from '../../support/mqtt.js';

const file = scratchFolder();
const TEXT = Array.from({ length: 100 }, (_, row) => `${row},${row % 7}\n`).join('');

function hundredRows() {
  writeFileSync(file('rows.csv'), TEXT);
  return followFile(file('rows.csv'), { follow: false });
}

async function rowsCounted(source: any, options = {}) {
  const stages = (inputs: any, checkpoint: any) => clusterText(inputs, 1, { checkpoint });
  let rows = 0;
  for await (const { weights } of runFeed(source, stages, options)) rows = weights[0];
  return rows;
}

const WRAPPERS: Record<string, (source: Observable<any>) => unknown> = {
  piped: (source) => source.pipe(tap(noop)),
  shared: (source) => source.pipe(share()),
  retried: (source) => source.pipe(retry()),
  merged: (source) => merge(source, of()),
  deferred: (source) => defer(() => source),
  'subscribed by hand': (source) => new Observable((subscriber) => source.subscribe(subscriber)),
  'subscribed later': (source) => timer(5).pipe(switchMap(() => source)),
  'made iterable by ix': (source) => pulledFrom(source),
  'read by a generator': async function* (source) {
    await lastValueFrom(timer(5));
    yield* await lastValueFrom(source.pipe(toArray()));
  },
};

describe('a live source under a checkpoint', () => {
  it('counts each row once in three runs', async () => {
    const options = { checkpoint: file('bare.ckpt') };
    for (let run = 0; run < 3; run++) expect(await rowsCounted(hundredRows(), options)).toBe(100);
  });

  it.each(Object.keys(WRAPPERS))('is refused if %s, and the checkpoint stays', async (how) => {
    const options = { checkpoint: file(`${how}.ckpt`) };
    expect(await rowsCounted(hundredRows(), options)).toBe(100);
    const refusal = await rowsCounted(WRAPPERS[how](hundredRows()), options).catch(
      (error) => error,
    );
    expect(refusal).toBeInstanceOf(ArgumentError);
    expect(refusal.message).toMatch(/rows\.csv is piped or wrapped.*operators in the stages/);
    expect(await rowsCounted(hundredRows(), options)).toBe(100);
  });

  it('is refused before it connects, if it is a piped MQTT source', async () => {
    const { broker, url } = await startAedes();
    const source = fromMqtt(url).pipe(takeUntil(timer(1000)));
    const run = rowsCounted(source, { checkpoint: file('mqtt.ckpt') });
    await expect(run).rejects.toThrow(`${url} is piped or wrapped`);
    expect(broker.connectedClients).toBe(0);
  });

  it('runs on with a warning if it is a piped socket, which repeats nothing', async () => {
    const server = createServer((socket) => socket.end(TEXT)).listen(0, '127.0.0.1');
    await once(server, 'listening');
    onTestFinished(() => void server.close());
    const url = `tcp://127.0.0.1:${(server.address() as AddressInfo).port}`;
    const source = fromTcp(url, { reconnect: false }).pipe(tap(noop));
    const checkpoint = file('tcp.ckpt');
    const notes: string[] = [];
    const onNote = (note: string) => notes.push(note);
    expect(await rowsCounted(source, { checkpoint, onNote })).toBe(100);
    expect(notes).toEqual([expect.stringMatching(/is piped or wrapped.*a crash loses/)]);
    const warned = once(process, 'warning');
    expect(await rowsCounted(source, { checkpoint })).toBe(200);
    expect((await warned)[0].message).toBe(notes[0]);
  });

  it('may be subscribed to by the stages, the reader or another run', async () => {
    const stages = (inputs: Observable<number>) => inputs.pipe(concatMap(() => hundredRows()));
    const seen = [];
    for await (const chunk of runFeed(merge(of(1), timer(50).pipe(ignoreElements())), stages, {
      checkpoint: file('side.ckpt'),
    })) {
      seen.push(chunk.length, await rowsCounted(hundredRows().pipe(tap(noop))));
    }
    expect(seen).toEqual([TEXT.length, 100]);
  });
});

it.each(Object.keys(WRAPPERS))('without a checkpoint, a live source may be %s', async (how) => {
  expect(await rowsCounted(WRAPPERS[how](hundredRows()))).toBe(100);
});
