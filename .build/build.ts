// Builds dist/: the library as ES modules and as CommonJS, its types, and the command.
import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { bundleCommand } from './command.js';
import { bundleCommonJs, copyTypesForCommonJs } from './commonJs.js';
import { embedKernels } from './kernels.js';
import { embedPage } from './page.js';

rmSync('dist', { recursive: true, force: true });
await embedKernels();
await embedPage();
// Checking is left to `npm run typecheck`, since every install from git waits for the build.
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '--noCheck'], {
  stdio: 'inherit',
});
await bundleCommand();
await bundleCommonJs();
copyTypesForCommonJs();
