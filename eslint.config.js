import js from '@eslint/js';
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
  {
    files: ['lib/**'],
    rules: forbid(nodeOnly, layersAbove('operators', 'pipelines'), {
      regex: '^(rxjs|ix)(/|$)',
      message: 'lib is plain functions and data.',
    }),
  },
  { files: ['operators/**'], rules: forbid(nodeOnly, layersAbove('pipelines')) },
  {
    files: ['spec/**'],
    rules: {
      '@typescript-eslint/no-explicit-any': 'off',
      '@typescript-eslint/no-non-null-assertion': 'off',
    },
  },
);
