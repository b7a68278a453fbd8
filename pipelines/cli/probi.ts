#!/usr/bin/env node
import { CommanderError } from 'commander';
import { ArgumentError, ProbiError } from '../../lib/errors.js';
import { createProgram } from './program.js';
import { note } from './terminal.js';

const FAILED = 1;
const BAD_CALL = 2;

process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  // A reader such as `head` has seen enough.
  if (error.code === 'EPIPE') process.exit();
  note(`cannot write the results: ${error.message}`);
  process.exit(FAILED);
});

try {
  await createProgram().parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : BAD_CALL;
  else if (error instanceof ProbiError) {
    note(error.message);
    process.exitCode = error instanceof ArgumentError ? BAD_CALL : FAILED;
  } else throw error;
}
