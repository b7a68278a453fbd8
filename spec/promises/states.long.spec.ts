// This build goes on from what each release stored, and ends as that release did without a stop.
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join, parse } from 'node:path';
import { describe, expect, it } from 'vitest';
import * as probi from '../../pipelines/index.js';
import * as nats from '../../pipelines/nats.js';
import { bin, root, scratchFolder } from '../support/cli.js';
import { serverForSuite } from '../support/natsJobs.js';
import { describeWithProgram } from '../support/needs.js';
import { needsServer, scenarios } from './states/index.js';

const STATES = join(root, 'fixtures/states');
const scratch = scratchFolder();

/** Sums may be taken in another order, which changes their last digits. */
const roughly = (_: string, value: unknown) =>
  typeof value === 'number' && !Number.isInteger(value)
    ? expect.closeTo(value, 8 - Math.log10(1 + Math.abs(value)))
    : value;
const nearlyWhole = (_: string, value: any) =>
  typeof value === 'number' && Math.abs(value - Math.round(value)) < 1e-9
    ? Math.round(value)
    : value;

describe.each(readdirSync(STATES))('the states of %s', (version) => {
  const read = (name: string) => readFileSync(join(STATES, version, name));
  const outcomes = JSON.stringify(JSON.parse(read('outcomes.json').toString()), nearlyWhole);
  const expected = JSON.parse(outcomes, roughly);
  const names = Object.keys(expected);
  // A summary that forgets is scaled by its sample, which a later release may draw otherwise.
  for (const name of ['watch-many-flags', 'job-by-window']) {
    expected[name].scale = JSON.parse(outcomes)[name].scale.map((old) => expect.closeTo(old, 4));
  }
  // Since version 2 a job's state knows its log. Here it meets a new one that begins with a gap.
  for (const name of version === 'v1' ? [] : names.filter(needsServer)) {
    expected[name].lost = [JSON.parse(read(`${name}.json`).toString()).position];
  }

  async function goesOn(name: string, server = '') {
    const stored = readdirSync(join(STATES, version)).filter((one) => parse(one).name === name);
    const files = Object.fromEntries(stored.map((one) => [parse(one).ext.slice(1), read(one)]));
    const folder = scratch(`${version}-${name}`);
    mkdirSync(folder);
    const place = { server, version, file: (one: string) => join(folder, one) };
    const outcome = await scenarios[name].resume({ probi, nats, bin }, place, files);
    expect(JSON.parse(JSON.stringify(outcome, nearlyWhole))).toEqual(expected[name]);
  }

  it.each(names.filter((name) => !needsServer(name)))('go on: %s', (name) => goesOn(name));

  describeWithProgram('nats-server')('on a NATS server', () => {
    const suite = serverForSuite();
    it.each(names.filter(needsServer))('go on: %s', (name) => goesOn(name, suite.server.url));
  });
});
