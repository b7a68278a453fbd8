// The flags that say where the live page and the metrics are served, and under which names.

import type { Command } from 'commander';
import { ArgumentError, show } from '../../lib/model/errors.js';
import type { Address } from '../dashboard/httpServer.js';
import { integerFlag } from './flags.js';

const DEFAULT_HOST = '127.0.0.1';
const SERVERS = {
  ui: { ports: [7762, 0], what: 'a live page' },
  // A scraper knows one port, so no other will do.
  metrics: { ports: [7763], what: '/metrics for Prometheus, and /healthz' },
};
type ServerName = keyof typeof SERVERS;

/** The flags of `addAddressFlags`, as commander hands them over. */
export interface AddressFlags {
  readonly ui?: string | boolean;
  readonly uiHost?: string;
  readonly metrics?: string | boolean;
  readonly metricsHost?: string;
  readonly allowHost?: readonly string[];
}

export function addAddressFlags(command: Command, ...servers: ServerName[]): Command {
  for (const name of servers) {
    const { ports, what } = SERVERS[name];
    const port = `${ports[0]}${ports.length > 1 ? ', or a free one' : ''}`;
    command
      .option(`--${name} [port]`, `serve ${what} (default port: ${port})`)
      .option(`--${name}-host <host>`, `the address to serve that on (default: ${DEFAULT_HOST})`);
  }
  return command.option(
    '--allow-host <names>',
    "also answer to these host names, such as a container's; may be repeated",
    (names, earlier: string[] = []) => [...earlier, ...names.split(',')],
  );
}

/** Undefined if the flags do not ask for that server. */
export function addressOf(name: ServerName, flags: AddressFlags): Address | undefined {
  const { [name]: port, [`${name}Host` as const]: given, allowHost } = flags;
  if (allowHost && flags.ui === undefined && flags.metrics === undefined) {
    throw new ArgumentError('--allow-host needs --metrics or --ui');
  }
  if (port === undefined || port === false) {
    if (given !== undefined) throw new ArgumentError(`--${name}-host needs --${name}`);
    return undefined;
  }
  // Node takes an empty host for every address.
  const host = given?.trim().replace(/^\[(.*)\]$/, '$1') ?? DEFAULT_HOST;
  if (host === '') throw new ArgumentError(`--${name}-host must be an address or a host name`);
  const ports = port === true ? SERVERS[name].ports : [integerFlag(`--${name}`, port, 0, 65_535)];
  return { host, ports, allowedHosts: allowHost?.map(hostName) };
}

/** A port is passed over, as it is in a request. */
function hostName(text: string): string {
  const name = /^([\w.-]+)(:\d+)?$/.exec(text.trim())?.[1];
  if (name === undefined) {
    throw new ArgumentError(`--allow-host must be host names, got ${show(text)}`);
  }
  return name.toLowerCase();
}
