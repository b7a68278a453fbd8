// The contestants: this build, another built release, and the peers in Python and JavaScript.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { execute, here, type Entry } from './contest.js';

const { PROBI_PYTHON, PROBI_RELEASE, PROBI_DUCKDB } = process.env;
const PYTHON = PROBI_PYTHON ?? (existsSync('/usr/bin/python3') ? '/usr/bin/python3' : 'python3');

const THIS_BUILD = here('../..');
const binOf = (build: string) => join(build, 'dist/bin/probi.cjs');
const node = (...args: (string | number)[]) => [process.execPath, '-r', here('usage.cjs'), ...args];

/** An entry for this build, and one for the release that PROBI_RELEASE names. */
function forEachBuild(name: string, command: (build: string, seed: number) => (string | number)[]) {
  const entry = (label: string, build: string): Entry => ({
    name: label,
    command: (seed) => command(build, seed),
  });
  const other = PROBI_RELEASE ? [entry(`${name}, other release`, resolve(PROBI_RELEASE))] : [];
  return [entry(name, THIS_BUILD), ...other];
}

/** `flags` say how rows become nodes. */
export const commandEntries = (file: string, k: number, flags: string[]) =>
  forEachBuild('probi cluster', (build, seed) =>
    node(binOf(build), 'cluster', file, '-k', k, ...flags, '--seed', seed, '--json'),
  );

/** A program of peers.mjs that uses probi as a library. */
export const libraryEntries = (name: string, contestant: string, file: string, k: number) =>
  forEachBuild(name, (build, seed) => node(here('peers.mjs'), contestant, file, k, seed, build));

export const npmEntry = (name: string, file: string, k: number): Entry => ({
  name,
  command: (seed) => node(here('peers.mjs'), name, file, k, seed),
});

/** DuckDB is large, so it is no dependency of the project. */
export const duckDbEntry = (file: string): Entry => ({
  name: 'DuckDB, only loading',
  command: () => node(here('peers.mjs'), 'duckdb', file, 0, 0, resolve(PROBI_DUCKDB!)),
  obstacle: () =>
    PROBI_DUCKDB && existsSync(join(PROBI_DUCKDB, 'node_modules/@duckdb/node-api'))
      ? undefined
      : 'run `npm install --prefix FOLDER @duckdb/node-api`, and set PROBI_DUCKDB to that folder',
});

/** The command on a CSV file's table, which DuckDB saves as Parquet with its defaults. */
export function parquetEntry(file: string, copy: string, k: number, flags: string[]): Entry {
  const { obstacle } = duckDbEntry(file);
  if (!obstacle?.()) {
    const peer = [here('peers.mjs'), 'to-parquet', file, 0, 0, resolve(PROBI_DUCKDB!), copy];
    execute([process.execPath, ...peer.map(String)]);
  }
  return { ...commandEntries(copy, k, flags)[0], name: 'probi cluster, from Parquet', obstacle };
}

export const pythonEntry = (
  name: string,
  modules: string,
  peer: string,
  file: string,
  k: number,
): Entry => ({
  name,
  command: (seed) => [PYTHON, here('peers.py'), peer, file, k, seed],
  obstacle: () =>
    spawnSync(PYTHON, ['-c', `import ${modules}`]).status === 0
      ? undefined
      : `${PYTHON} cannot import ${modules}`,
});

/** What this build's command prints, outside any measurement. */
export const probiOutput = (...args: string[]) =>
  execute([process.execPath, binOf(THIS_BUILD), ...args]).stdout;
