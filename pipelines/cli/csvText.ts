// Writes a user's text as one cell of CSV.

import { printable } from './terminal.js';

/** A cell that a spreadsheet shows as text, and that cannot steer a terminal. */
export function csvText(value: string, { keepsLines = false } = {}): string {
  const shown = keepsLines ? value.replace(/[^\t\r\n]+/g, printable) : printable(value);
  const text = (/^\s*[=+\-@＝＋－＠]|^[\t\r]/.test(value) ? "'" : '') + shown;
  return /[",;\t\r\n]|^\s|\s$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
