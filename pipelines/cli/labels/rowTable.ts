// Records which node each row has joined, and the label of that node.

import type { Assignment } from '../../../lib/cluster/assigner.js';
import { ArgumentError } from '../../../lib/model/errors.js';
import type { Membership } from '../../../lib/nodes/membership.js';
import { LABEL_FIELDS, type Label } from './fields.js';
import { PagedNumbers } from './pagedNumbers.js';

/** Where a row stands in its source. */
export interface RowPlace {
  readonly line: number;
  readonly lastLine: number;
  /** Of delimited text, the number of cells. Of a record, 1 for an array and 0 for an object. */
  readonly shape: number;
}

const [LINE, LAST_LINE, SHAPE, NODE, IS_LABELED, LABEL] = [0, 1, 2, 3, 4, 5];
const WIDTH = LABEL + LABEL_FIELDS.length;

/** Each row's place and node, by its number from 1. A node's label stands with its first row. */
export class RowTable implements Membership {
  count = 0;
  private readonly numbers = new PagedNumbers();
  /** The node whose assignment comes next, or 0. */
  private closed = 0;

  /** Gives the row's number. */
  add({ line, lastLine, shape }: RowPlace): number {
    const at = ++this.count * WIDTH;
    this.numbers.set(at + LINE, line);
    this.numbers.set(at + LAST_LINE, lastLine);
    this.numbers.set(at + SHAPE, shape);
    return this.count;
  }

  join(row: number | undefined, first = row): number {
    if (!row || !first || this.numbers.get(row * WIDTH + NODE) !== 0) throw untraceable();
    this.numbers.set(row * WIDTH + NODE, first);
    return first;
  }

  /** The row is part of the leader's reading, and so of whichever node that joins. */
  follow(row: number, leader: number): void {
    if (this.numbers.get(row * WIDTH + NODE) !== 0) throw untraceable();
    this.numbers.set(row * WIDTH + NODE, -leader);
  }

  close(first: number): void {
    if (this.closed !== 0) throw untraceable();
    this.closed = first;
  }

  /** Takes the assignment of the node that was closed last. */
  label(assignment: Assignment): void {
    if (!this.closed) throw untraceable();
    const at = this.closed * WIDTH;
    this.closed = 0;
    this.numbers.set(at + IS_LABELED, 1);
    LABEL_FIELDS.forEach((field, index) =>
      this.numbers.set(at + LABEL + index, assignment[field] ?? NaN),
    );
  }

  placeOf(row: number): RowPlace {
    const { numbers } = this;
    const at = row * WIDTH;
    return {
      line: numbers.get(at + LINE),
      lastLine: numbers.get(at + LAST_LINE),
      shape: numbers.get(at + SHAPE),
    };
  }

  labelOf(row: number): Label {
    const node = this.numbers.get(row * WIDTH + NODE);
    if (node < 0) return this.labelOf(-node);
    const at = node * WIDTH;
    if (at === 0 || this.numbers.get(at + IS_LABELED) === 0) return undefined;
    return LABEL_FIELDS.map((_, index) => this.numbers.get(at + LABEL + index));
  }

  release(): void {
    this.numbers.close();
  }
}

export function untraceable(): Error {
  return new ArgumentError(
    'cannot label a row that is part of several readings at once; probi assign without --rows labels their nodes',
  );
}
