// Every block of TypeScript in the README and the docs is type-checked and run.
import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import ts from 'typescript';
import { beforeAll, expect, test } from 'vitest';
import { root, scratchFolder } from './support/cli.js';
import { pages, read } from './support/pages.js';

const file = scratchFolder();
const folder = dirname(file('package.json', '{ "type": "module" }'));

const blocks = pages.flatMap((page) =>
  [...read(page).matchAll(/(<!-- not run.*-->\s*)?```ts\n([^]*?)```/g)].map(
    ([, notRun, code], index) => {
      const name = `${page.replace(/\W/g, '-')}-${index + 1}`;
      const isTest = /from '(vitest|@fast-check\/vitest)'/.test(code);
      return {
        name,
        code,
        runs: !notRun,
        isTest,
        path: file(`${name}${isTest ? '.spec' : ''}.ts`, code),
      };
    },
  ),
);

// A user's project, with probi and its peers installed.
beforeAll(() => {
  mkdirSync(file('node_modules'));
  symlinkSync(root, file('node_modules/probi'), 'junction');
  for (const name of readdirSync(join(root, 'node_modules')).filter((name) => name[0] !== '.')) {
    symlinkSync(join(root, 'node_modules', name), file(`node_modules/${name}`), 'junction');
  }
  cpSync(join(root, 'fixtures'), file('fixtures'), { recursive: true });
});

test.each(blocks.filter(({ runs }) => runs))(
  'the code of $name runs',
  async ({ name, code, isTest, path }) => {
    const compilerOptions = { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.ES2022 };
    const args = isTest
      ? [file('node_modules/vitest/vitest.mjs'), 'run', path]
      : [file(`${name}.js`, ts.transpile(code, compilerOptions))];
    await expect(
      promisify(execFile)(process.execPath, args, { cwd: folder, timeout: 100_000 }),
    ).resolves.toBeDefined();
  },
);

test('the code of the docs is well typed', () => {
  const program = ts.createProgram(
    blocks.map(({ path }) => path),
    {
      strict: true,
      skipLibCheck: true,
      module: ts.ModuleKind.NodeNext,
      target: ts.ScriptTarget.ES2023,
      types: ['node'],
      typeRoots: [file('node_modules/@types')],
    },
  );
  const faults = ts
    .getPreEmitDiagnostics(program)
    .map(
      (fault) =>
        `${fault.file?.fileName}: ${ts.flattenDiagnosticMessageText(fault.messageText, ' ')}`,
    );
  expect(faults).toEqual([]);
});
