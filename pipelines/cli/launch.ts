#!/usr/bin/env node
// The file that npm installs as the command.

import { fileURLToPath } from 'node:url';
import { runBundle } from './codeCache.js';

runBundle(fileURLToPath(new URL('command.cjs', import.meta.url)));
