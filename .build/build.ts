import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { bundleCommand } from './command.js';
import { embedKernels } from './kernels.js';
import { embedPage } from './page.js';

rmSync('dist', { recursive: true, force: true });
await embedKernels();
await embedPage();
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc'], { stdio: 'inherit' });
await bundleCommand();
