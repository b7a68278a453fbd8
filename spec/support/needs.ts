import { existsSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { describe } from 'vitest';

/** A suite that needs something from outside: skipped without it, or failed under .ci/run. */
function suiteNeeding(need: string, present: boolean) {
  return (name: string, body: () => void) => {
    if (present) return describe(name, body);
    if (process.env.PROBI_REQUIRE_ALL) throw new Error(`"${name}" needs ${need}`);
    process.stderr.write(`Skipped "${name}": it needs ${need}.\n`);
    return describe.skip(`${name} (needs ${need})`, body);
  };
}

export const dataPath = (name: string) => resolve(process.env.PROBI_DATA ?? '.', name);

export const describeWithData = suiteNeeding(
  'the public data sets, in the folder that PROBI_DATA names',
  Boolean(process.env.PROBI_DATA),
);

export const findProgram = (name: string) =>
  [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin']
    .map((folder) => join(folder, name))
    .find(existsSync);

export const describeWithProgram = (program: string) =>
  suiteNeeding(`the program ${program}`, findProgram(program) !== undefined);
