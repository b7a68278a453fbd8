// Recognizes what a power cut leaves in a log.

import type { Line, RecordReader } from '../columns/recordReader.js';
import { isBlank } from '../values/blankLines.js';

/**
 * What follows a line's last run of NUL, where the file had grown but its data was never written.
 * Text before the run lost its end, perhaps within a number, so it is skipped.
 */
export function withoutNulRuns(line: Line, rows: RecordReader): Line {
  const { text } = line;
  rows.note('passed over NUL bytes, as a power cut leaves them', line);
  const end = text.lastIndexOf('\0\0');
  const before = text.slice(0, end);
  const after = text.slice(end + 2);
  // A device that pads its messages to one length has lost nothing.
  if (rows.options.live && isBlank(after))
    return { ...line, text: text.slice(0, text.indexOf('\0\0')) };
  if (!isBlank(before)) rows.skipCutLine(line);
  return { ...line, text: after };
}

/** Whether a line begins a JSON record of its own and does not end it. */
export function isCutRecord(text: string, around: { open: unknown; list: unknown }): boolean {
  if (text[0] !== '{' || around.open || around.list) return false;
  if (text[text.length - 1] === '}') return false;
  return text[1] === '"' && !/\}[\s,\]]*$/.test(text.slice(-100));
}
