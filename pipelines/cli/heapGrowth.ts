// Keeps the heap of a large process near what it needs. Left alone, V8 lets garbage grow to three
// times the live data, which is a gigabyte for a feed whose keys come and go.

/** Below this, collecting less often is worth the memory. */
const LARGE_BYTES = 192 * 2 ** 20;
const GROWTH_PERCENT = 25;

/** The flag waits until it is needed, since any changed flag slows the start of threads. */
export function limitHeapGrowth(): void {
  const timer = setInterval(() => {
    if (process.memoryUsage.rss() < LARGE_BYTES) return;
    clearInterval(timer);
    void import('node:v8').then((v8) =>
      v8.setFlagsFromString(`--heap-growing-percent=${GROWTH_PERCENT}`),
    );
  }, 100).unref();
}
