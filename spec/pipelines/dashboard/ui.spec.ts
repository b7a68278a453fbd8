import { Command } from 'commander';
import { once } from 'node:events';
import { request } from 'node:http';
import { connect } from 'node:net';
import { hostname } from 'node:os';
import { text } from 'node:stream/consumers';
import { beforeEach, expect, it, onTestFinished, vi } from 'vitest';
import { isOwnHost } from '../../../pipelines/dashboard/hosts.js';
import { addAddressFlags } from '../../../pipelines/cli/addressFlags.js';
import { openDashboard } from '../../../pipelines/cli/dashboardFlags.js';
import { ArgumentError, IoError } from '../../../pipelines/index.js';
import { blobs, clustered } from './support.js';

let notes = '';
beforeEach(() => {
  notes = '';
  const spy = vi.spyOn(process.stderr, 'write').mockImplementation((line) => !!(notes += line));
  return () => spy.mockRestore();
});

async function open(...args: string[]) {
  const flags = addAddressFlags(new Command(), 'ui').parse(args, { from: 'user' }).opts();
  const dashboard = await openDashboard(flags, 'feed');
  onTestFinished(() => dashboard?.close());
  return dashboard!;
}

async function ask(url: string, options = {}) {
  const [response] = await once(request(url, { agent: false, ...options }).end(), 'response');
  return { status: response.statusCode, headers: response.headers, body: await text(response) };
}

it('serves nothing without --ui', async () => {
  expect(await open()).toBeUndefined();
});

it('binds to loopback, and says where', async () => {
  const { url } = await open('--ui', '0');
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
  expect(notes).toContain(url);
  expect((await ask(url)).headers['content-type']).toBe('text/html; charset=utf-8');
});

it('moves off the default port if it is taken, but not off one that was asked for', async () => {
  const [first, second] = [await open('--ui'), await open('--ui')];
  expect(second.url).not.toBe(first.url);
  const taken = open('--ui', new URL(first.url).port);
  await expect(taken).rejects.toThrow(IoError);
  await expect(taken).rejects.toThrow('the port is in use');
});

it.each([
  ['--ui', 'demo'],
  ['--ui', '70000'],
  ['--ui-host', 'localhost'],
  ['--ui', '--ui-host', ' '],
  ['--allow-host', 'probi'],
  ['--ui', '--allow-host', 'http://probi'],
])('refuses %s %s', (...args) => expect(open(...args)).rejects.toThrow(ArgumentError));

it('answers only to its own name, only reads, and serves no files', async () => {
  const { url } = await open('--ui', '0');
  for (const path of ['', 'state']) {
    expect((await ask(url + path, { headers: { host: 'other.example' } })).status).toBe(403);
    expect((await ask(url + path, { method: 'POST' })).status).toBe(405);
  }
  expect((await ask(`${url}package.json`)).status).toBe(404);
  expect(await ask(url, { method: 'HEAD' })).toMatchObject({ status: 200, body: '' });
});

it('also answers to the names that it is given', async () => {
  const { url } = await open('--ui', '0', '--allow-host', 'Probi:80,plant.example');
  const statusFor = async (host: string) => (await ask(url, { headers: { host } })).status;
  expect(await statusFor('probi:7762')).toBe(200);
  expect(await statusFor('plant.example')).toBe(200);
  expect(await statusFor('other.example')).toBe(403);
});

it.each([
  ['localhost:9000', '127.0.0.1', true],
  ['[::1]:7762', '127.0.0.1', true],
  ['127.0.0.1.other.example', '127.0.0.1', false],
  ['localhost@other.example', '127.0.0.1', false],
  ['192.0.2.7:7762', '127.0.0.1', false],
  [undefined, '127.0.0.1', false],
  ['192.0.2.7:7762', '0.0.0.0', true],
  [hostname(), '0.0.0.0', true],
  ['Plant.example:7762', 'plant.example', true],
  ['other.example', '0.0.0.0', false],
])('takes the Host %s on %s: %s', (header, bound, taken) => {
  expect(isOwnHost(header, bound)).toBe(taken);
});

it('queues nothing for a browser that has stopped reading, and closes in spite of it', async () => {
  const dashboard = await open('--ui', '0');
  const [summary, result] = await clustered(blobs([[0, 0]], 500), 1);
  dashboard.show(summary, result);
  const stalled = connect(Number(new URL(dashboard.url).port), '127.0.0.1');
  stalled.write('GET /state HTTP/1.1\r\nHost: localhost\r\n\r\n');
  await once(stalled, 'readable');
  for (let cost = 1; cost <= 10_000; cost++) dashboard.show(summary, { ...result, cost });
  dashboard.feed('ended');
  expect(JSON.parse((await ask(`${dashboard.url}state`)).body).view.result.cost).toBe(10_000);
  await dashboard.close();
  expect((await text(stalled)).match(/"view":/g)).toHaveLength(1);
});

it('outlives a clustering that it cannot draw', async () => {
  const dashboard = await open('--ui', '0');
  const [summary, result] = await clustered([[1, 2]], 1);
  dashboard.show(summary, { ...result, centers: [[1]] });
  expect((await ask(`${dashboard.url}state`)).status).toBe(500);
  expect(notes).toContain('cannot draw');
  expect((await ask(`${dashboard.url}state`)).status).toBe(200);
});
