// Nothing that was released goes missing. fixtures/surface.txt lists it; additions pass freely.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { EMPTY, identity } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { createProgram } from '../../pipelines/cli/program.js';
import { bin, root, scratchFolder } from '../support/cli.js';
import { serverForSuite } from '../support/natsJobs.js';
import { describeWithProgram } from '../support/needs.js';
import { lastOf } from '../support/streams.js';
import { fieldSurface, flagSurface, jobFieldSurface, routeSurface } from './surface/command.js';
import { declaredSurface, entryPoints } from './surface/declarations.js';
import { surfaceFromText, type Surface } from './surface/listing.js';
import { test } from '../support/property.js';

const released = surfaceFromText(readFileSync(join(root, 'fixtures/surface.txt'), 'utf8'));
const file = scratchFolder();

const HEADINGS = {
  declared: /^(values|types|members|options) of/,
  flags: /^(flags|commands) of/,
  fields: /^fields of probi (?!job|publish|gather)/,
  jobFields: /^fields of probi (job|publish|gather)/,
  routes: /^(routes of|fields of \/)/,
};

function expectKept(headings: RegExp, current: Surface) {
  const sections = Object.entries(released).filter(([heading]) => headings.test(heading));
  expect(sections).not.toEqual([]);
  const missing = sections.flatMap(([heading, names]) =>
    names.filter((name) => !current[heading]?.includes(name)).map((name) => `${heading}: ${name}`),
  );
  expect(missing).toEqual([]);
}

it('checks every heading of the released surface', () => {
  const isChecked = (heading: string) => Object.values(HEADINGS).some((one) => one.test(heading));
  expect(Object.keys(released).filter((heading) => !isChecked(heading))).toEqual([]);
});

it('keeps the exports, their members and their options', () =>
  expectKept(HEADINGS.declared, declaredSurface(root)));

it('keeps the commands and their flags', () =>
  expectKept(HEADINGS.flags, flagSurface(createProgram())));

it('keeps the JSON fields', () => expectKept(HEADINGS.fields, fieldSurface(bin, { file })));

it('keeps the routes', async () => expectKept(HEADINGS.routes, await routeSurface(bin)));

describeWithProgram('nats-server')('the commands of a job', () => {
  const suite = serverForSuite();
  it('keep their JSON fields', async () =>
    expectKept(HEADINGS.jobFields, await jobFieldSurface(bin, { file, ...suite.at })));
});

describe('an option that is declared is also taken', async () => {
  const modules = await Promise.all(entryPoints(root).map(([, path]) => import(path)));
  const api = Object.assign({}, ...modules);
  const nodes = [api.uncertainNode([[0]])];
  /** What comes before the options. No call gets as far as using it. */
  const ARGUMENTS = {
    checkReducer: [identity],
    clusterFile: ['rows.csv', 2],
    clusterReadings: [[], 2],
    clusterText: [[], 2],
    compressNodes: [2],
    costCurve: [2, 3],
    createJob: ['job', 2],
    deleteJob: ['job'],
    distortion: [nodes, nodes, 1],
    followFile: ['rows.csv'],
    fromFile: ['rows.csv'],
    fromMqtt: ['mqtt://127.0.0.1'],
    fromTcp: ['tcp://127.0.0.1:1'],
    fromWebSocket: ['ws://127.0.0.1'],
    gather: ['job'],
    jobStatus: ['job'],
    lammersenReduce: [2],
    lloydMedian: [2],
    mergeReduce: [10, identity],
    mergeSummaries: [[lastOf(nodes, api.mergeReduce(10, api.probiReduce(1)))]],
    pLloydPP: [2],
    pLloydPPInThread: [2],
    probiReduce: [2],
    publish: ['job', 'rows.csv'],
    reducerInvariants: [identity],
    runFeed: [EMPTY, identity],
    runWorker: ['job'],
    testReducer: [test, identity],
    toNodes: [2],
    uncertainNode: [[[0]]],
  };
  const functions = Object.keys(released).flatMap((one) => /^options of (.*)/.exec(one)?.[1] ?? []);

  // Options are checked in order, so the refusal of the last one shows that the others passed.
  it.each(functions)('by %s', async (name) => {
    const options = released[`options of ${name}`].filter((option) => !/[.=]/.test(option));
    const given = Object.fromEntries([...options, 'madeUp'].map((option) => [option, undefined]));
    await expect(async () => api[name](...(ARGUMENTS[name] ?? []), given)).rejects.toThrow(
      'madeUp',
    );
  });
});
