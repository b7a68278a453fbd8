// Says why a WebSocket did not open, or why it closed.

import type { WebSocket } from 'ws';
import { Refusal } from './reconnect.js';

/** Done, going away, and closed in order without a code. */
const NORMAL_CODES = [1000, 1001, 1005];
const NO_CLOSE_FRAME = 1006;
const MEANINGS: Record<number, string> = {
  1000: 'normal closure',
  1001: 'going away',
  1002: 'protocol error',
  1003: 'unsupported data',
  1007: 'invalid data',
  1008: 'policy violation',
  1009: 'message too big',
  1011: 'internal error',
  1012: 'service restart',
  1013: 'try again later',
  1014: 'bad gateway',
};

/** Calls `onEnd` with an error unless the end is normal, and with the server's words if it gave any. */
export function onWebSocketEnd(
  socket: WebSocket,
  onEnd: (error?: Error, farewell?: string) => void,
): void {
  socket.on('unexpected-response', (_, { statusCode = 0 }) => {
    const mayPass = statusCode >= 500 || statusCode === 408 || statusCode === 429;
    const error = new (mayPass ? Error : Refusal)(`the server answered with status ${statusCode}`);
    onEnd(Object.assign(error, { code: 'HTTP' }));
  });
  socket.on('error', (error) => onEnd(error));
  socket.on('close', (code, reason) => {
    if (code === NO_CLOSE_FRAME) return onEnd(new Error('the connection broke off (code 1006)'));
    const meaning = code in MEANINGS ? ` (${MEANINGS[code]})` : '';
    const words = reason.length > 0 ? `: ${quoted(String(reason))}` : '';
    const text = `the server closed it with code ${code}${meaning}${words}`;
    if (NORMAL_CODES.includes(code)) onEnd(undefined, words && text);
    else onEnd(new Error(text));
  });
}

/** A server's words, which must not steer a terminal. */
export function quoted(text: string): string {
  return `"${text.replace(/\p{Cc}/gu, ' ')}"`;
}
