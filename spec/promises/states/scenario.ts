// What a frozen state is made of. fixtures/makeStates.ts uses this folder too, so it imports
// nothing from vitest. The input of a scenario never changes once a version has frozen it.
import { spawnSync } from 'node:child_process';

/** A build of probi, seen only through its entry points and its command. */
export interface Build {
  probi: any;
  nats: any;
  bin: string;
}

export interface Place {
  /** The path of a file in an empty folder of this run's own. */
  file: (name: string) => string;
  /** The URL of a NATS server. */
  server: string;
  /** The folder of the frozen files, such as v1. */
  version: string;
}

/** Contents by file extension. */
export type Files = Record<string, Uint8Array | string>;

export interface Scenario {
  /** Gives what the build stores midway, and the outcome of a run that is not interrupted. */
  freeze(build: Build, place: Place): Promise<{ files: Files; outcome: unknown }>;
  /** Goes on from those files, and gives the outcome. */
  resume(build: Build, place: Place, files: Record<string, Buffer>): Promise<unknown>;
}

/** Runs a command that must succeed. */
export function run(
  { bin }: Pick<Build, 'bin'>,
  args: string[],
  given: { input?: string; cwd?: string } = {},
) {
  const ended = spawnSync(process.execPath, [bin, ...args], { ...given, encoding: 'utf8' });
  if (ended.status !== 0) throw new Error(`probi ${args.join(' ')} failed: ${ended.stderr}`);
  const lines = ended.stdout.trim().split('\n');
  return { ...ended, lines: lines.map((line) => JSON.parse(line)) };
}

export const pick = (from: any, names: string) =>
  Object.fromEntries(names.split(' ').map((name) => [name, from[name]]));

export const span = <Item>(from: number, to: number, item: (at: number) => Item) =>
  Array.from({ length: to - from }, (_, offset) => item(from + offset));

/** Simulated points: even ones in the unit square at (0, 0), odd ones in that at (100, 50). */
export const pointAt = (at: number) => [
  ((at % 2) * 10_000 + ((at * 37) % 101)) / 100,
  ((at % 2) * 5000 + ((at * 53) % 89)) / 100,
];

export const deviceAt = (at: number) => 'ab'[at % 2];

export const timeAt = (second: number) =>
  new Date(Date.UTC(2026, 0, 1) + 1000 * second).toISOString();

export const text = (lines: string[]) => lines.map((line) => `${line}\n`).join('');

/**
 * What a clustering must keep whichever nodes a later release samples: the mass and scale, and
 * each cluster's share and place, in steps far wider than the simulated clusters.
 */
export function outline({ centers, weights, ids, columns, scale }: any) {
  const weight = weights.reduce((sum: number, one: number) => sum + one, 0);
  const clusters = centers.map((center: number[], at: number) => ({
    id: ids[at],
    place: center.map((value) => 5 * Math.round(value / 5)),
    tenthsOfWeight: Math.round((10 * weights[at]) / weight),
  }));
  return { weight, columns, scale, clusters };
}
