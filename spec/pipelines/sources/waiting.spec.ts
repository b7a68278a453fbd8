import { expect, it } from 'vitest';
import { MAX_TIMER_MS, pause } from '../../../pipelines/sources/waiting.js';

it('does not end a pause at once that is too long for one timer', async () => {
  const stop = new AbortController();
  const long = pause(2 * MAX_TIMER_MS, stop.signal).then(() => 'long');
  expect(await Promise.race([long, pause(20).then(() => 'short')])).toBe('short');
  stop.abort();
  await long;
});
