// Lists in the form that checkpoints store. Encoding an object for each node would take many times
// the memory of the nodes.

import type { StoredNumbers } from './stored.js';

export function storedNumbers(values: Float64Array): StoredNumbers {
  const isConstant = values.every((value) => Object.is(value, values[0]));
  if (isConstant && values.length > 0) return { length: values.length, each: values[0] };
  return new Uint8Array(values.buffer);
}

export function storedColumn<Item>(
  items: readonly Item[],
  valueOf: (item: Item) => number,
): StoredNumbers {
  const values = new Float64Array(items.length);
  for (let at = 0; at < items.length; at++) values[at] = valueOf(items[at]);
  return storedNumbers(values);
}

export function restoredNumbers(stored: StoredNumbers): Float64Array {
  if ('each' in stored) return new Float64Array(stored.length).fill(stored.each);
  // A copy, since the bytes may start at any offset.
  return new Float64Array(new Uint8Array(stored).buffer);
}

export function storedKeys(keys: readonly (string | undefined)[]): string {
  return JSON.stringify(keys);
}

export function restoredKeys(stored: string): (string | undefined)[] {
  return (JSON.parse(stored) as (string | null)[]).map((key) => key ?? undefined);
}
