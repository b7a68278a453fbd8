import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const here = (name: string) => fileURLToPath(new URL(name, import.meta.url));
const PYTHON =
  process.env.PROBI_PYTHON ?? (existsSync('/usr/bin/python3') ? '/usr/bin/python3' : 'python3');
const ROUNDS = Number(process.env.PROBI_ROUNDS ?? 5);

// Left to itself, OpenBLAS picks its best kernels, and Node loads no certificates at its start.
const env = {
  ...process.env,
  OPENBLAS_CORETYPE: undefined,
  OPENBLAS_L2_SIZE: undefined,
  NODE_EXTRA_CA_CERTS: undefined,
};

export interface Entry {
  name: string;
  command: (seed: number) => (string | number)[];
  /** Python modules. */
  needs?: string;
}

const node = (...args: (string | number)[]) => [process.execPath, '-r', here('peak.cjs'), ...args];

export const probiEntry = (name: string, ...args: (string | number)[]): Entry => ({
  name,
  command: (seed) =>
    node(here('../../dist/bin/probi.cjs'), 'cluster', ...args, '--seed', seed, '--json'),
});

export const nodeEntry = (name: string, contestant: string, file: string, k: number): Entry => ({
  name,
  command: (seed) => node(here('peers.mjs'), contestant, file, k, seed),
});

export const pythonEntry = (
  name: string,
  needs: string,
  peer: string,
  file: string,
  k: number,
): Entry => ({
  name,
  needs,
  command: (seed) => [PYTHON, here('peers.py'), peer, file, k, seed],
});

export function isInstalled({ name, needs }: Entry) {
  if (!needs || spawnSync(PYTHON, ['-c', `import ${needs}`]).status === 0) return true;
  console.log(`Skipped ${name}: ${PYTHON} cannot import ${needs}.\n`);
  return false;
}

export function runOnce(entry: Entry, seed: number) {
  const [program, ...args] = entry.command(seed).map(String);
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(program, args, { encoding: 'utf8', env });
  const seconds = (performance.now() - start) / 1000;
  if (status !== 0) throw new Error(`${entry.name} failed: ${stderr}`);
  return {
    seconds,
    mebibytes: Number(/peak (\d+)/.exec(stderr)![1]) / 1024,
    ...JSON.parse(stdout),
  };
}

/** Runs the entries in turn, round after round, so that all meet the same conditions. */
export function contest(entries: Entry[], rounds = ROUNDS) {
  const results = entries.filter(isInstalled).map((entry) => ({ ...entry, runs: [] as any[] }));
  for (let seed = 1; seed <= rounds; seed++) {
    for (const result of results) result.runs.push(runOnce(result, seed));
  }
  return results;
}

export const median = (values: number[]) => values.toSorted((a, b) => a - b)[values.length >> 1];

export const percent = (share: number, digits = 2) =>
  `${(100 * share).toFixed(digits).replace(/^-(?=[0.]+$)/, '')}%`;

export function printTable(title: string, header: string[], rows: (string | number)[][]) {
  const lines = [header, header.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`);
  console.log(`### ${title}\n\n${lines.join('\n')}\n`);
}
