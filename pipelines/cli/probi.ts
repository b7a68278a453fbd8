/** The command's entry point: runs the program, and turns its errors into exit codes. */
import { CommanderError } from 'commander';
import { ArgumentError, ProbiError } from '../../lib/model/errors.js';
import { spellOptionsWith } from '../../lib/model/optionNames.js';
import { asFlag } from '../settings/flagSpelling.js';
import { exhaustion } from './exhaustion.js';
import { limitHeapGrowth } from './heapGrowth.js';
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

// Notes that nobody reads any more are no reason to stop.
process.stderr.on('error', () => undefined);

let isFinished = false;

// Left alone, Node would end quietly even with the work undone, and slowly free its heap first.
process.once('beforeExit', () => {
  if (isFinished) process.exit();
  note('the run stopped before its end');
  process.exit(FAILED);
});

/** Running out of memory gets one line. Any other unforeseen error is a bug, and shows its stack. */
process.on('uncaughtException', (error) => {
  const cause = exhaustion(error);
  if (cause) note(cause);
  else console.error(error);
  process.exit(FAILED);
});

spellOptionsWith(asFlag);
limitHeapGrowth();
void createProgram()
  .parseAsync()
  .catch((error: unknown) => {
    if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : BAD_CALL;
    else if (error instanceof ProbiError) {
      note(error.message);
      process.exitCode = error instanceof ArgumentError ? BAD_CALL : FAILED;
    } else throw error;
  })
  .finally(() => (isFinished = true));
