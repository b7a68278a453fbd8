// Runs contestants as whole processes, measures them, and prints tables.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const ROUNDS = Number(process.env.PROBI_ROUNDS ?? 5);
/** For the measurements that take long, or that repeat inside each process. */
export const FEW_ROUNDS = Math.min(ROUNDS, 3);

export const here = (name: string) => fileURLToPath(new URL(name, import.meta.url));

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
  /** Says why it cannot run on this machine, if it cannot. */
  obstacle?: () => string | undefined;
}

export function isInstalled({ name, obstacle }: Entry) {
  const reason = obstacle?.();
  if (reason) console.log(`Skipped ${name}: ${reason}.\n`);
  return !reason;
}

/** Reads the line that usage.cjs or peers.py writes as a process ends. */
export function usageIn(stderr: string) {
  const [, kibibytes, cpuSeconds] = /^peak (\d+) cpu (\S+)$/m.exec(stderr)!.map(Number);
  return { mebibytes: kibibytes / 1024, cpuSeconds };
}

export function execute([program, ...args]: (string | number)[]) {
  const options = { encoding: 'utf8', env, maxBuffer: 2 ** 29 } as const;
  const ended = spawnSync(String(program), args.map(String), options);
  if (ended.status !== 0)
    throw new Error(`${args.join(' ')} failed: ${ended.error ?? ended.stderr}`);
  return ended;
}

export function runOnce(entry: Entry, seed: number) {
  const start = performance.now();
  const { stdout, stderr } = execute(entry.command(seed));
  return { seconds: (performance.now() - start) / 1000, ...usageIn(stderr), ...JSON.parse(stdout) };
}

/** Runs the entries in turn, round after round, so that all meet the same conditions. */
export function contest(entries: Entry[], rounds = ROUNDS) {
  const results = entries.filter(isInstalled).map((entry) => ({ ...entry, runs: [] as any[] }));
  for (let seed = 1; seed <= rounds; seed++) {
    for (const result of results) result.runs.push(runOnce(result, seed));
  }
  return results;
}

/** Runs the measurements that the arguments name, or all. One that fails stops no other. */
export async function runChosen(measurements: Record<string, () => unknown>) {
  const names = Object.keys(measurements);
  const chosen = process.argv.length > 2 ? process.argv.slice(2) : names;
  if (!chosen.every((name) => names.includes(name))) {
    console.error(`This part has ${names.join(', ')}.`);
    process.exit(2);
  }
  for (const name of chosen) {
    try {
      await measurements[name]();
    } catch (error) {
      const isSkipped = error instanceof MissingData;
      console.log(`${isSkipped ? 'Skipped' : 'Failed'} ${name}: ${(error as Error).message}\n`);
      if (!isSkipped) process.exitCode = 1;
    }
  }
}

/** Skips a measurement that needs the public data sets. */
export class MissingData extends Error {
  message = 'set PROBI_DATA to the folder of the data sets in docs/benchmarks.md.';
}

export const median = (values: number[]) => values.toSorted((a, b) => a - b)[values.length >> 1];

export const percent = (share: number, digits = 2) =>
  `${(100 * share).toFixed(digits).replace(/^-(?=[0.]+$)/, '')}%`;

export function printTable(title: string, header: string[], rows: (string | number)[][]) {
  const lines = [header, header.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`);
  console.log(`### ${title}\n\n${lines.join('\n')}\n`);
}
