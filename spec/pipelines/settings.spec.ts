/** The table of settings, as code, flags, checkpoints and jobs see it. */
import { describe, expect, it } from 'vitest';
import { ArgumentCheck } from '../../lib/model/arguments.js';
import { createProgram } from '../../pipelines/cli/program.js';
import { settingsFrom } from '../../pipelines/cli/settingFlags.js';
import { clusterText } from '../../pipelines/index.js';
import { fullSettings, SETTING_NAMES } from '../../pipelines/nats/job/settings.js';
import { clusterFile } from '../../pipelines/node.js';
import { shapeOf } from '../../pipelines/settings/settings.js';

const FLAGS = {
  geo: 'lat,lon',
  time: 't',
  nodeWindow: '30s',
  lateness: '0',
  remainder: 'keep',
  nodeSize: '1',
  strict: true,
  header: false,
  halfLife: '10m',
  effort: 'high',
  threads: '2',
};

it('makes of flags what clusterFile takes', () => {
  const settings = settingsFrom(FLAGS);
  expect(settings).toStrictEqual({
    nodeSize: '30s',
    remainder: 'keep',
    lateness: 0,
    halfLife: '10m',
    geo: true,
    effort: 'high',
    threads: 2,
    parse: { geo: ['lat', 'lon'], time: ['t'], strict: true, header: false },
  });
  expect(() => clusterFile('unopened.csv', 2, settings)).not.toThrow();
});

it.each([
  [
    { threads: 65 },
    { threads: '65' },
    'clusterFile: threads must be an integer from 1 to 64',
    '--threads must be an integer from 1 to 64',
  ],
  [
    { parse: { skipLines: -1 } },
    { skipLines: '-1' },
    'parse: skipLines must be',
    '--skip-lines must be',
  ],
  [
    { scale: [2], standardize: true },
    { scale: '2', standardize: true },
    'standardize and scale cannot',
    '--standardize and --scale cannot',
  ],
  [
    { lateness: '1s' },
    { lateness: '1s' },
    'lateness needs a duration',
    '--lateness needs --node-window',
  ],
])('refuses %j in code and as a flag', (options, flags, inCode, asFlag) => {
  expect(() => clusterFile('unopened.csv', 2, options)).toThrow(inCode);
  expect(() => settingsFrom(flags)).toThrow(asFlag);
});

it('offers threads only where files are read', () => {
  const takers = createProgram().commands.filter((command) =>
    [command, ...command.commands].some(({ options }) =>
      options.some(({ long }) => long === '--threads'),
    ),
  );
  expect(takers.map((command) => command.name())).toEqual([
    'cluster',
    'cost',
    'assign',
    'scale',
    'summarize',
  ]);
  expect(() => clusterText([], 1, { threads: 2 } as any)).toThrow('an option must be one of');
  expect(SETTING_NAMES).not.toContain('threads');
});

describe('stores the same as the first release', () => {
  it('in a checkpoint', () => {
    expect(shapeOf(3, settingsFrom(FLAGS))).toStrictEqual({
      k: 3,
      nodeWindow: '30s',
      lateness: 0,
      size: 2000,
      seed: 1,
      variant: 'default',
      halfLife: '10m',
      geo: ['lat', 'lon'],
      time: ['t'],
      header: false,
    });
  });

  it('in a job', () => {
    const stored = fullSettings(new ArgumentCheck('createJob'), { k: 3, ...settingsFrom(FLAGS) });
    expect(JSON.stringify(stored)).toBe(
      '{"k":3,"nodeSize":"30s","parse":{"geo":["lat","lon"],"time":["t"],"strict":true,"header":false},' +
        '"remainder":"keep","lateness":0,"size":2000,"seed":1,"variant":"default","geo":true,"halfLife":"10m"}',
    );
  });
});
