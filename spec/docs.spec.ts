import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import ts from 'typescript';
import { beforeAll, expect, test } from 'vitest';
import { createProgram } from '../pipelines/cli/program.js';
import { root, scratchFolder } from './support/cli.js';

const file = scratchFolder();
const folder = dirname(file('package.json', '{ "type": "module" }'));
const read = (page: string) => readFileSync(join(root, page), 'utf8');
const pages = [
  'README.md',
  ...readdirSync(join(root, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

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

test.each(pages)('the links of %s lead somewhere', (page) => {
  const targets = [...read(page).matchAll(/\]\((?!https?:|#)([^)#\s]+)/g)].map(
    ([, target]) => target,
  );
  expect(targets.filter((target) => !existsSync(join(root, dirname(page), target)))).toEqual([]);
});

test('every export has a doc comment, and is in the API reference', () => {
  const entries = Object.values(JSON.parse(read('package.json')).exports).flatMap(
    ({ types }: any) => (types ? [join(root, types)] : []),
  );
  const program = ts.createProgram(entries, { module: ts.ModuleKind.NodeNext, types: [] });
  const checker = program.getTypeChecker();
  const exported = entries.flatMap((entry) =>
    checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry)!)!),
  );
  const original = (symbol: ts.Symbol) =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  const reference = read('docs/api.md');
  expect(
    exported
      .filter((symbol) => original(symbol).getDocumentationComment(checker).length === 0)
      .map(({ name }) => name),
  ).toEqual([]);
  const values = exported.filter((symbol) => original(symbol).flags & ts.SymbolFlags.Value);
  expect(
    values.map(({ name }) => name).filter((name) => !new RegExp(`\`${name}\\b`).test(reference)),
  ).toEqual([]);
});

test('every command has examples in its help, and every flag is in the docs', () => {
  const manual = pages.map(read).join('\n');
  const leaves = (command: any): any[] =>
    command.commands.length > 0 ? command.commands.flatMap(leaves) : [command];
  for (const command of leaves(createProgram())) {
    let help = '';
    command.configureOutput({ writeOut: (text: string) => (help += text) }).outputHelp();
    expect(help).toContain('Examples:');
    expect(
      command.options
        .map(({ long, short }: any) => long ?? short)
        .filter((flag: string) => !manual.includes(flag)),
    ).toEqual([]);
  }
});
