// The docs link to what exists, and name every export and flag.
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { createProgram } from '../pipelines/cli/program.js';
import { root } from './support/cli.js';
import { pages, read } from './support/pages.js';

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
