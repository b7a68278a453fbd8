// How the scanner reads the rows of one table.

import { delimitedPlan } from '../../kernels/scanPlan.js';
import type { Scanning } from '../format.js';
import type { ScanFields } from '../scanFields.js';
import { isTyped } from './sample.js';
import type { RowFormat } from './rowFormat.js';

export function tableScanning(
  table: RowFormat,
  fields: ScanFields,
  onScanned: Scanning['onScanned'],
  comment = '',
): Scanning | undefined {
  const { delimiter, quote, joinsTimes, hasStamps } = table.dialect;
  // The scanner knows delimiters of one byte, and would take a colon for part of a time.
  if (joinsTimes || hasStamps || !/^[\t -9;-~]$/.test(delimiter)) return undefined;
  const decimal = table.style.mark === delimiter ? '' : (table.style.mark ?? '');
  const startsWithNumber = isTyped(table.firstKind);
  const plan = delimitedPlan(fields, { delimiter, quote, decimal, comment, startsWithNumber });
  return plan && { plan, form: table, fields, valueOf: cellOf, onScanned };
}

/** A semicolon at the end of a cell may be the one with which some loggers end each line. */
function cellOf(text: string): string | undefined {
  const cell = text.trim();
  return cell.endsWith(';') ? undefined : cell;
}
