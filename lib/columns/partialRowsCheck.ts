// Notices rows that each have some of the columns, where none has had them all.

import { option } from '../model/optionNames.js';
import type { ParseOptions } from './parseOptions.js';
import { listed } from './schema.js';

/** So many partial rows without a whole one are no accident. */
const PATIENCE = 32;

export class PartialRowsCheck {
  isActive = true;
  private rows = 0;
  private readonly present = new Set<number>();

  constructor(private readonly options: ParseOptions) {}

  /** Takes the axes on which a skipped row had a number. */
  see(axes: readonly number[], columns: readonly string[]): void {
    for (const axis of axes) this.present.add(axis);
    if (axes.length > 0 && ++this.rows >= PATIENCE) this.tell(columns);
  }

  /** Says how to join the rows, if between them they have had every column. */
  tell(columns: readonly string[]): void {
    if (!this.isActive || this.rows < 2 || this.present.size < columns.length) return;
    this.isActive = false;
    const { key, keyFromTopic, time, live } = this.options;
    const needs = [
      ...(key === undefined && !keyFromTopic ? [option('key')] : []),
      ...(time === undefined && !live ? [option('time')] : []),
    ];
    const flags = option('hold', '1m') + (needs.length > 0 ? ` with ${needs.join(' and ')}` : '');
    const finding = `no row so far has all of ${listed(columns)}`;
    this.options.onNote?.(`warning: ${finding}; ${flags} joins the rows of each device`);
  }
}
