// The linter's rules. Besides style, they hold which folder may import which, and forbid cycles.
import js from '@eslint/js';
import { createNodeResolver, importX } from 'eslint-plugin-import-x';
import { defineConfig } from 'eslint/config';
import { builtinModules } from 'node:module';
import tseslint from 'typescript-eslint';

const forbid = (...patterns) => ({ 'no-restricted-imports': ['error', { patterns }] });
const nodeOnly = {
  regex: `^(node:|split2$|(${builtinModules.join('|')})$)`,
  message: 'This layer also runs in browsers.',
};
const layersAbove = (...layers) => ({
  regex: `(^|/)(${layers.join('|')})/`,
  message: 'Imports run one way: pipelines, operators, lib.',
});

/** Each list runs from the top floor down. A folder may import only those on later floors. */
const LIB_FLOORS = [
  ['testing'],
  ['summary'],
  ['coreset'],
  ['cluster'],
  ['median', 'sampling'],
  ['geometry'],
  ['formats'],
  ['nodes'],
  ['columns'],
  ['values'],
  ['kernels'],
  ['model'],
];
const PIPELINE_FLOORS = [['cli'], ['dashboard'], ['nats'], ['live'], ['sources']];

const floorRules = (top, floors, ...common) =>
  floors.flatMap((floor, depth) =>
    floor.map((folder) => {
      const above = floors
        .slice(0, depth + 1)
        .flat()
        .filter((other) => other !== folder);
      const upward = {
        regex: `^(\\.\\./)+(${above.join('|')})/`,
        message: `${top}/${folder} imports only the floors below it.`,
      };
      return { files: [`${top}/${folder}/**`], rules: forbid(...common, upward) };
    }),
  );

/** Imports of types count too: two files that name each other cannot be read one at a time. */
const noCycles = {
  files: ['{lib,operators,pipelines}/**/*.ts'],
  plugins: { 'import-x': importX },
  settings: {
    'import-x/extensions': ['.ts'],
    'import-x/resolver-next': [createNodeResolver({ extensionAlias: { '.js': ['.ts', '.js'] } })],
  },
  rules: { 'import-x/no-cycle': ['error', { includeTypes: true, ignoreExternal: true }] },
};

export default defineConfig(
  { ignores: ['dist', '**/*.generated.ts'] },
  js.configs.recommended,
  tseslint.configs.strict,
  {
    files: ['{lib,operators,pipelines,.build}/**/*.ts'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  noCycles,
  floorRules('lib', LIB_FLOORS, nodeOnly, layersAbove('operators', 'pipelines'), {
    regex: '^(rxjs|ix)(/|$)',
    message: 'lib is plain functions and data.',
  }),
  floorRules('pipelines', PIPELINE_FLOORS),
  {
    files: ['pipelines/*.ts'],
    rules: forbid({ regex: '/cli/', message: 'None imports the command.' }),
  },
  { files: ['operators/**'], rules: forbid(nodeOnly, layersAbove('pipelines')) },
  // AssemblyScript's literals of 64 bits are exact.
  { files: ['lib/kernels/assembly/**'], rules: { 'no-loss-of-precision': 'off' } },
  {
    files: ['.ci/user/*.cjs'],
    rules: { 'no-undef': 'off', '@typescript-eslint/no-require-imports': 'off' },
  },
  {
    files: ['spec/**'],
    rules: {
      '@typescript-eslint/no-explicit-any': 'off',
      '@typescript-eslint/no-non-null-assertion': 'off',
    },
  },
);
