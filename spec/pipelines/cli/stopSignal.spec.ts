import { expect, it, onTestFinished, vi } from 'vitest';
import { stopSignal } from '../../../pipelines/cli/stopSignal.js';

it('stops on a signal, ignores its echo, and exits on one that comes a second later', () => {
  const listen = vi.spyOn(process, 'on').mockReturnValue(process);
  const exit = vi.spyOn(process, 'exit').mockReturnValue(undefined as never);
  const write = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  const now = vi.spyOn(performance, 'now').mockReturnValue(5000);
  onTestFinished(() => void vi.restoreAllMocks());
  const signal = stopSignal('a last commit');
  const { SIGINT, SIGTERM } = Object.fromEntries(listen.mock.calls);
  expect(signal.aborted).toBe(false);
  SIGINT();
  now.mockReturnValue(5999);
  SIGINT();
  expect(signal.aborted).toBe(true);
  expect(exit).not.toHaveBeenCalled();
  now.mockReturnValue(6000);
  SIGTERM();
  expect(exit).toHaveBeenCalledWith(1);
  expect(write.mock.lastCall?.[0]).toContain('stopped at once, without a last commit');
});
