// Says on a chunk of bytes that a file or connection begins with it.

// Registered symbols, so that the marks also hold between two copies of the package.
const SOURCE = Symbol.for('probi.source');
const FINISHED = Symbol.for('probi.finished');

type Marked = Uint8Array & { [SOURCE]?: string; [FINISHED]?: boolean };

/**
 * Marks a chunk, which may be empty, as the first of a file or connection. `parse` then ends the
 * source before it, finds dialect and header anew, and gives this name in its errors.
 */
export function startOfSource(chunk: Uint8Array, name: string, isFinished = false): Uint8Array {
  const marked: Marked = chunk.subarray();
  marked[SOURCE] = name;
  if (isFinished) marked[FINISHED] = true;
  return marked;
}

/** The name of the source that begins with this chunk, if one does. */
export function sourceStartedBy(chunk: Uint8Array): string | undefined {
  return (chunk as Marked)[SOURCE];
}

/** Whether this input begins a file that is read to its end, and not followed. */
export function startsFinishedFile(input: unknown): boolean {
  return (input as Marked | undefined)?.[FINISHED] === true;
}
