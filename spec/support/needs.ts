import { describe } from 'vitest';
import { findProgram } from './places.js';

export { dataPath, findProgram } from './places.js';

/** A suite that needs something from outside: skipped without it, or failed under .ci/run. */
function suiteNeeding(need: string, present: boolean) {
  return (name: string, body: () => void) => {
    if (present) return describe(name, body);
    if (process.env.PROBI_REQUIRE_ALL) throw new Error(`"${name}" needs ${need}`);
    process.stderr.write(`Skipped "${name}": it needs ${need}.\n`);
    return describe.skip(`${name} (needs ${need})`, body);
  };
}

export const describeWithData = suiteNeeding(
  'the public data sets, in the folder that PROBI_DATA names',
  Boolean(process.env.PROBI_DATA),
);

export const describeWithProgram = (program: string) =>
  suiteNeeding(`the program ${program}`, findProgram(program) !== undefined);
