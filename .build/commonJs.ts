// Builds the library for `require`, where that cannot load ES modules, as in Jest.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { bundleForNode, manifest } from './bundle.js';

const FOLDER = 'dist/cjs';
/** Published only as ES modules. */
const BUNDLED = ['cborg', 'hyparquet', 'hyparquet-compressors', 'hysnappy', '@uwdata/flechette'];

/** All entry points share one bundle, and so their classes. Each runs when first required. */
export async function bundleCommonJs(): Promise<void> {
  const entries = Object.values(manifest.exports).flatMap((target) =>
    target.default ? [basename(target.default, '.js')] : [],
  );
  const loaders = entries.map((name) => `exports.${name} = () => require('./${name}.ts');`);
  // Outside FOLDER, whose own package.json would keep the bundle from finding probi by name.
  await bundleForNode('dist/library.cjs', BUNDLED, {
    stdin: { contents: loaders.join('\n'), resolveDir: 'pipelines' },
    inject: ['.build/nodeGlobals.ts'],
    // Jest refuses `import()`.
    supported: { 'dynamic-import': false },
  });
  mkdirSync(`${FOLDER}/pipelines`, { recursive: true });
  writeFileSync(`${FOLDER}/package.json`, '{ "type": "commonjs" }\n');
  for (const name of entries) {
    const code = `module.exports = require('../../library.cjs').${name}();\n`;
    writeFileSync(`${FOLDER}/pipelines/${name}.js`, code);
  }
}

/** TypeScript takes a declaration for CommonJS by the package.json above it. */
export function copyTypesForCommonJs(): void {
  for (const path of readdirSync('dist', { recursive: true, encoding: 'utf8' })) {
    if (!path.endsWith('.d.ts')) continue;
    // Many CommonJS projects are on a TypeScript before 5.7, whose typed arrays are not generic.
    const types = readFileSync(`dist/${path}`, 'utf8').replace(/(\dArray)<ArrayBuffer\w*>/g, '$1');
    mkdirSync(dirname(`${FOLDER}/${path}`), { recursive: true });
    writeFileSync(`${FOLDER}/${path}`, types);
  }
}
