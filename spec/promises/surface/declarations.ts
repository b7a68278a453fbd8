// What the entry points declare: exports, the members of their types, and each function's options.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import type { Surface } from './listing.js';

/** The source file of each entry point, such as `probi/node`, by the package's own manifest. */
export function entryPoints(root: string): [name: string, file: string][] {
  const { exports } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  return Object.entries<any>(exports)
    .filter(([, target]) => target.default)
    .map(([path, target]) => [
      `probi${path.slice(1)}`,
      join(root, target.default.replace(/^\.\/dist\/(.*)\.js$/, '$1.ts')),
    ]);
}

const isOwn = ({ declarations = [] }: ts.Symbol) =>
  declarations.some(
    (declaration) =>
      !declaration.getSourceFile().fileName.includes('/node_modules/') &&
      !(ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.NonPublicAccessibilityModifier),
  );

export function declaredSurface(root: string): Surface {
  const entries = entryPoints(root);
  const program = ts.createProgram(
    entries.map(([, file]) => file),
    { strict: true, module: ts.ModuleKind.NodeNext, lib: ['lib.es2023.d.ts'], types: [] },
  );
  const checker = program.getTypeChecker();
  const alternatives = (type: ts.Type) => (type.isUnion() ? type.types : [type]);
  /** The strings that a type allows. Spaces separate the listing's names, so they are replaced. */
  const words = (type: ts.Type) =>
    alternatives(type).flatMap((one) =>
      one.isStringLiteral() ? [one.value.replaceAll(' ', '_')] : [],
    );

  /** Such as `seed`, `variant=paper`, and where `depth` allows, `parse.key`. */
  function members(type: ts.Type, depth: number): string[] {
    const properties = alternatives(type).flatMap((one) => one.getProperties().filter(isOwn));
    const names = properties.flatMap((property) => {
      const inner = checker.getTypeOfSymbol(property);
      return [
        property.name,
        ...words(inner).map((word) => `${property.name}=${word}`),
        ...(depth > 1 ? members(inner, depth - 1) : []).map((name) => `${property.name}.${name}`),
      ];
    });
    return [...new Set(names)].filter((name) => !name.includes('checkpoint.')).sort();
  }

  const surface: Surface = {};
  for (const [entry, file] of entries) {
    const values: string[] = (surface[`values of ${entry}`] = []);
    const types: string[] = (surface[`types of ${entry}`] = []);
    const module = checker.getSymbolAtLocation(program.getSourceFile(file)!)!;
    for (const exported of checker.getExportsOfModule(module)) {
      const { name } = exported;
      const isAlias = exported.flags & ts.SymbolFlags.Alias;
      const symbol = isAlias ? checker.getAliasedSymbol(exported) : exported;
      if (symbol.flags & ts.SymbolFlags.Type) {
        const type = checker.getDeclaredTypeOfSymbol(symbol);
        types.push(name);
        surface[`members of ${name}`] = [...words(type), ...members(type, 1)];
      }
      const isTypeOnly = exported.declarations?.some(ts.isTypeOnlyImportOrExportDeclaration);
      if (!(symbol.flags & ts.SymbolFlags.Value) || isTypeOnly) continue;
      values.push(name);
      surface[`options of ${name}`] = checker
        .getTypeOfSymbol(symbol)
        .getCallSignatures()
        .flatMap(({ parameters }) => parameters)
        .filter((parameter) => parameter.name === 'options')
        .map((parameter) => checker.getNonNullableType(checker.getTypeOfSymbol(parameter)))
        .flatMap((type) => members(type, 2));
    }
  }
  return surface;
}
