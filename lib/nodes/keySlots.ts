// The slot of each key in some table, such as its unfinished node. Finding a row's slot takes no
// hashing while its key keeps its index among the batches' keys.

import { labelAt, type Labels } from '../model/batch.js';
import { lengthened, NONE } from './slots.js';

type Key = string | undefined;

export class KeySlots implements Iterable<[Key, number]> {
  private readonly slots = new Map<Key, number>();
  /** By slot, or null where it is free. */
  private readonly keys: (Key | null)[] = [null];
  /** By a key's index plus 1, the slot that was last found there. */
  private hints = new Int32Array(1);

  get size(): number {
    return this.slots.size;
  }

  [Symbol.iterator](): Iterator<[Key, number]> {
    return this.slots.entries();
  }

  values(): Iterable<number> {
    return this.slots.values();
  }

  has(key: Key): boolean {
    return this.slots.has(key);
  }

  /** The slot of a row's key, or `NONE`. */
  at(labels: Labels | undefined, row: number): number {
    const hinted = this.hintedAt(labels, row);
    if (hinted !== NONE) return hinted;
    const slot = this.slots.get(labelAt(labels, row));
    if (slot === undefined) return NONE;
    this.hint(labels, row, slot);
    return slot;
  }

  /** Like `at`, but may miss a key that is there. It calls nothing, which keeps a loop fast. */
  hintedAt(labels: Labels | undefined, row: number): number {
    const place = placeOf(labels, row);
    if (place >= this.hints.length) return NONE;
    const slot = this.hints[place];
    return this.keys[slot] === labelAt(labels, row) ? slot : NONE;
  }

  hint(labels: Labels | undefined, row: number, slot: number): void {
    const place = placeOf(labels, row);
    if (place >= this.hints.length) this.hints = lengthened(this.hints, 2 * place);
    this.hints[place] = slot;
  }

  set(key: Key, slot: number): void {
    while (this.keys.length < slot) this.keys.push(null);
    this.keys[slot] = key;
    this.slots.set(key, slot);
  }

  delete(key: Key): boolean {
    const slot = this.slots.get(key);
    if (slot !== undefined) this.keys[slot] = null;
    return this.slots.delete(key);
  }
}

function placeOf(labels: Labels | undefined, row: number): number {
  return labels === undefined ? 0 : labels.indexes[row] + 1;
}
