/** Runs `work` with a signal that the first Ctrl-C or SIGTERM aborts. A second ends the process. */
export async function untilStopped(work: (signal: AbortSignal) => Promise<void>): Promise<void> {
  const stopped = new AbortController();
  const release = (): void => void process.off('SIGINT', stop).off('SIGTERM', stop);
  const stop = (): void => {
    release();
    stopped.abort();
  };
  process.on('SIGINT', stop).on('SIGTERM', stop);
  try {
    await work(stopped.signal);
  } finally {
    release();
  }
}
