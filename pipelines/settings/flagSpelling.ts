/** How options and their values are written on the command line. */
import type { OptionSpelling } from '../../lib/model/optionNames.js';

/** Words for characters that are awkward in a shell. Messages use a character's first word. */
export const CHARACTER_WORDS = new Map([
  ['comma', ','],
  ['semicolon', ';'],
  ['tab', '\t'],
  ['\\t', '\t'],
  ['bar', '|'],
  ['pipe', '|'],
  ['space', ' '],
  ['point', '.'],
  ['dot', '.'],
  ['none', ''],
]);

/** Such as `--skip-lines`, `--decimal comma` or `--no-header`. */
export const asFlag: OptionSpelling = (name, value) => {
  const words = name.replace(/[A-Z]/g, '-$&').toLowerCase();
  if (typeof value !== 'string') return value === false ? `--no-${words}` : `--${words}`;
  const word = [...CHARACTER_WORDS].find(([, character]) => character === value)?.[0];
  return `--${words} ${word ?? value}`;
};
