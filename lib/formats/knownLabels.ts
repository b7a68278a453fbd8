// The keys or ids of one column. Device names come again and again, so each is read once, and keeps
// its index from batch to batch.

import { Fault } from '../columns/fault.js';
import { readLabel } from '../columns/fieldValues.js';

/** Ids that never come again must not fill the memory. */
const MAX_LABELS = 32_768;
const MAX_CHARACTERS = 2 ** 20;

export class KnownLabels<Field> {
  texts: string[] = [];
  private readonly indexes = new Map<Field, number>();
  private characters = 0;

  constructor(private readonly valueOf: (field: Field) => unknown) {}

  /** Call it between blocks of rows. It may forget every index. */
  makeRoom(): void {
    if (this.indexes.size < MAX_LABELS && this.characters < MAX_CHARACTERS) return;
    this.texts = [];
    this.indexes.clear();
    this.characters = 0;
  }

  /** The index of a field's label among the texts, or -1 if it cannot be one. */
  indexOf(field: Field): number {
    let index = this.indexes.get(field);
    if (index !== undefined) return index;
    const label = readLabel(this.valueOf(field), '');
    if (label instanceof Fault) return -1;
    index = this.texts.push(interned(label)) - 1;
    this.indexes.set(field, index);
    this.characters += typeof field === 'string' ? field.length : label.length;
    return index;
  }
}

/** The engine tells two names of properties apart by their addresses, and other texts by reading. */
function interned(text: string): string {
  const holder = Object.create(null) as Record<string, true>;
  holder[text] = true;
  return Object.keys(holder)[0];
}
