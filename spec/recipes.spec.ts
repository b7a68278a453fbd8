// Runs the shell blocks of docs/recipes.md in order, as a reader would paste them.
import { spawnSync } from 'node:child_process';
import { readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { bin, root, scratchFolder } from './support/cli.js';
import { describeWithProgram } from './support/needs.js';

const page = readFileSync(join(root, 'docs/recipes.md'), 'utf8');
const recipes = page.split(/^## /m).flatMap((section) => {
  const blocks = [...section.matchAll(/(<!-- not run.*-->\s*)?```sh\n([^]*?)```/g)];
  const script = blocks.flatMap(([, notRun, code]) => (notRun ? [] : code)).join('');
  return script ? { title: section.slice(0, section.indexOf('\n')), script } : [];
});

/** What a recipe's text promises of its output. */
const OUTPUTS: Record<string, RegExp> = {
  'Label a CSV': /vibration,cluster,distance,score,pValue\n/,
  'GPS with accuracy': /48\.208.*16\.37/,
  'Home Assistant': /temperature +humidity/,
  InfluxDB: /hum +temp[^]*temp +hum/,
  Alerts: /^\{"event":"outlier".*"machine-6".*vibration.*\n$/,
  'A serial port': /"columns":\["temp","hum"\]/,
};

describeWithProgram('bash')('the recipes', () => {
  const fixtures = scratchFolder()('fixtures');
  beforeAll(() => symlinkSync(join(root, 'fixtures'), fixtures, 'junction'));

  test.each(recipes)('$title', ({ title, script }) => {
    const { status, stdout, stderr } = spawnSync(
      'bash',
      ['-eo', 'pipefail', '-c', `probi() { "$NODE" "$PROBI" "$@"; }\n${script}`],
      {
        cwd: dirname(fixtures),
        env: { ...process.env, NODE: process.execPath, PROBI: bin },
        encoding: 'utf8',
      },
    );
    expect(status, stderr).toBe(0);
    expect(stdout).toMatch(OUTPUTS[title]);
  });
});
