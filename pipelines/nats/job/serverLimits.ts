// Says which limit of the server or the account has refused a write.

import { JetStreamApiError, type JetStreamManager } from '@nats-io/jetstream';
import { counted } from '../../../lib/values/counts.js';

const ACCOUNT_FULL = 10002;
export const INSUFFICIENT_RESOURCES = 10023;
const STORE_FAILED = 10077;

export function hasCode(error: unknown, ...codes: number[]): boolean {
  return error instanceof JetStreamApiError && codes.includes(error.code);
}

/** Whether the server has refused a message for lack of room, and so has not stored it. */
export function isFull(error: unknown): boolean {
  if (hasCode(error, STORE_FAILED)) return /maximum bytes/.test((error as Error).message);
  return hasCode(error, ACCOUNT_FULL, INSUFFICIENT_RESOURCES);
}

/** The limit behind an error for which `isFull` holds, as the server's configuration names it. */
export async function storageLimit(error: unknown, manager: JetStreamManager): Promise<string> {
  if (hasCode(error, STORE_FAILED)) return "the bucket has reached its stream's limit max_bytes";
  if (!hasCode(error, ACCOUNT_FULL)) {
    return 'the server has insufficient resources; see its storage limit max_file_store';
  }
  const account = await manager.getAccountInfo().catch(() => undefined);
  const bytes = account?.limits.max_storage ?? 0;
  const size = bytes > 0 ? ` of ${counted(bytes, 'byte')}` : '';
  return `the account has reached its storage limit (max_file)${size}`;
}
