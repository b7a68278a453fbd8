// Recognizes the errors that mean that memory has run out.

const CODES = ['ERR_WORKER_OUT_OF_MEMORY', 'ERR_MEMORY_ALLOCATION_FAILED', 'ERR_STRING_TOO_LONG'];
/** V8 gives these errors no code. */
const MESSAGES =
  /allocation failed|could not allocate|out of memory|invalid (string|typed array|array buffer) length(?!: -)|maximum size exceeded/i;

/** One line for an error that says that memory has run out. Undefined for any other. */
export function exhaustion(error: unknown): string | undefined {
  if (!(error instanceof Error)) return undefined;
  const { code = '', message } = error as NodeJS.ErrnoException;
  if (!CODES.includes(code) && !(error instanceof RangeError && MESSAGES.test(message))) {
    return undefined;
  }
  return `out of memory (${message}); a smaller --size, -k or --node-size, or fewer columns, need less`;
}
