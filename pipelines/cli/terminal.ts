// What the commands tell a person on standard error.

import { counted } from '../../lib/values/counts.js';

/** Text with its control characters spelled out, so that input cannot steer a terminal. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

type Wrapper = (write: () => void) => void;
let wrapper: Wrapper | undefined;

/** For what is drawn in place, and has to make room for each note. Undefined ends that. */
export function aroundNotes(given: Wrapper | undefined): void {
  wrapper = given;
}

/** Writes one line to standard error, over a progress bar if one is showing. */
export function note(message: string): void {
  const clearLine = process.stderr.isTTY ? '\r\x1b[K' : '';
  const write = (): void => void process.stderr.write(`${clearLine}probi: ${printable(message)}\n`);
  if (wrapper) wrapper(write);
  else write();
}

export function noteFewerCenters(found: number, k: number): void {
  if (found >= k) return;
  note(`found ${counted(found, 'center')}, fewer than the ${k} asked for: more would stay empty`);
}
