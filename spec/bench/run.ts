// npm run bench [-- PART...]. Each part is a script beside this one that prints Markdown.
import { spawnSync } from 'node:child_process';
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';

const PARTS = ['quality', 'speed', 'live', 'nats'];
const NEED_DATA = ['quality', 'speed'];

const asked = process.argv.length > 2 ? process.argv.slice(2) : PARTS;
if (!asked.every((part) => PARTS.includes(part))) {
  console.error(`The parts are ${PARTS.join(', ')}.`);
  process.exit(2);
}

console.log(`Node ${process.version} on ${cpus().length} cores of ${cpus()[0]?.model}\n`);
for (const part of asked) {
  console.log(`## ${part}\n`);
  if (NEED_DATA.includes(part) && !process.env.PROBI_DATA) {
    console.log('Skipped: set PROBI_DATA to the folder of the data sets in docs/benchmarks.md.\n');
    continue;
  }
  const script = fileURLToPath(new URL(`${part}.ts`, import.meta.url));
  const { status } = spawnSync(process.execPath, ['--import', 'tsx', script], { stdio: 'inherit' });
  if (status !== 0) process.exitCode = 1;
}
