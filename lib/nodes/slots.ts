// Tables of typed arrays, for things that exist once for each key. As objects, they would take
// twice the memory, and reading one would wait for a chain of pointers.

/** No slot. */
export const NONE = -1;

/** Hands out the indexes of a table, first those that were given back. */
export class Slots {
  private readonly free: number[] = [];
  private used = 0;
  private capacity = 0;

  /** `grow` must give each of the table's columns this length. */
  constructor(private readonly grow: (capacity: number) => void) {}

  claim(): number {
    if (this.free.length > 0) return this.free.pop() as number;
    if (this.used === this.capacity) this.grow((this.capacity = this.used + (this.used >> 1) + 4));
    return this.used++;
  }

  release(slot: number): void {
    this.free.push(slot);
  }
}

export function lengthened<Column extends Float64Array | Int32Array>(
  column: Column,
  length: number,
): Column {
  const longer = new (column.constructor as new (length: number) => Column)(length);
  longer.set(column);
  return longer;
}
