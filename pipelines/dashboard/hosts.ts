// Checks host names, so that other sites cannot read the live page or the metrics through a browser.

import { isIP } from 'node:net';
import { hostname } from 'node:os';

export function isLoopback(host: string): boolean {
  return host === 'localhost' || host === '::1' || (isIP(host) === 4 && host.startsWith('127.'));
}

/**
 * Whether a Host header names this server, which listens on `bound`. A site that points its own
 * name at this machine must not read the page. The port may be any, since tunnels change it.
 */
export function isOwnHost(
  header: string | undefined,
  bound: string,
  allowed: readonly string[] = [],
): boolean {
  const match = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::\d+)?$/.exec(header?.toLowerCase() ?? '');
  if (!match) return false;
  const name = match[1] ?? match[2];
  if (isLoopback(name) || name === bound.toLowerCase() || allowed.includes(name)) return true;
  const machine = hostname().toLowerCase();
  return !isLoopback(bound) && (isIP(name) !== 0 || [machine, `${machine}.local`].includes(name));
}
