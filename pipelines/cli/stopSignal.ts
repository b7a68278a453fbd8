// Turns SIGINT and SIGTERM into a clean stop, and a repeated one into the end of the process.

import { note } from './terminal.js';

/** A wrapper such as npm passes on the Ctrl-C that this process has just had itself. */
const ECHO_MS = 1000;
/** Signals that waited for a busy thread all come at once. More than these mean a second Ctrl-C. */
const MOST_AT_ONCE = 3;

/**
 * A signal that the first SIGINT or SIGTERM aborts, for a command that runs until it is stopped.
 * Another, a second or more later, ends the process without `lastStep`, and says so.
 */
export function stopSignal(lastStep: string): AbortSignal {
  const stop = new AbortController();
  let stoppedAt: number | undefined;
  let signals = 0;
  const onSignal = (): void => {
    stoppedAt ??= performance.now();
    stop.abort();
    if (performance.now() - stoppedAt < ECHO_MS && ++signals <= MOST_AT_ONCE) return;
    note(`stopped at once, without ${lastStep}`);
    process.exit(1);
  };
  process.on('SIGINT', onSignal).on('SIGTERM', onSignal);
  return stop.signal;
}
