// Polls the live page's server.

import type { LiveState } from '../pageData.js';

const PAUSE_MS = 400;
const RETRY_MS = 1000;
const TIMEOUT_MS = 30_000;

/**
 * Asks the server for its state, for ever, and gives undefined while it does not answer.
 * The next question waits for a frame, so a busy or hidden page asks nothing.
 */
export async function follow(show: (state: LiveState | undefined) => void): Promise<never> {
  let seen = '';
  for (;;) {
    const state = await ask<LiveState>(`state?seen=${seen}`);
    seen = state?.tag ?? seen;
    try {
      show(state);
    } catch (error) {
      reportError(error);
    }
    await new Promise((resume) => setTimeout(resume, state ? PAUSE_MS : RETRY_MS));
    await new Promise(requestAnimationFrame);
  }
}

export async function ask<Answer>(path: string): Promise<Answer | undefined> {
  try {
    const response = await fetch(path, { signal: AbortSignal.timeout(TIMEOUT_MS) });
    return response.ok ? ((await response.json()) as Answer) : undefined;
  } catch {
    return undefined;
  }
}
