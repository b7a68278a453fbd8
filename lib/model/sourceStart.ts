// A registered symbol, so that the mark also holds between two copies of the package.
const SOURCE = Symbol.for('probi.source');

type Marked = Uint8Array & { [SOURCE]?: string };

/**
 * Marks a chunk, which may be empty, as the first of a file or connection. `parse` then ends the
 * source before it, finds dialect and header anew, and gives this name in its errors.
 */
export function startOfSource(chunk: Uint8Array, name: string): Uint8Array {
  const marked: Marked = chunk.subarray();
  marked[SOURCE] = name;
  return marked;
}

/** The name of the source that begins with this chunk, if one does. */
export function sourceStartedBy(chunk: Uint8Array): string | undefined {
  return (chunk as Marked)[SOURCE];
}
