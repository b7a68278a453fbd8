import type { Command } from 'commander';
import { ArgumentError } from '../../lib/model/errors.js';
import { integerFlag } from './flags.js';
import { note } from './terminal.js';
import type { Dashboard } from '../dashboard/server.js';

const DEFAULT_HOST = '127.0.0.1';
const DEFAULT_PORT = 7762;

/** The flags of `addUiFlags`, as commander hands them over. */
export interface UiFlags {
  readonly ui?: string | boolean;
  readonly uiHost?: string;
}

export function addUiFlags(command: Command): Command {
  return command
    .option('--ui [port]', `serve a live page (default port: ${DEFAULT_PORT}, or a free one)`)
    .option(
      '--ui-host <host>',
      `the address that the page is served on (default: ${DEFAULT_HOST})`,
    );
}

/** Starts the live page if the flags ask for it. All who open the page can read `title`. */
export async function openDashboard(
  { ui, uiHost }: UiFlags,
  title: string,
): Promise<Dashboard | undefined> {
  if (ui === undefined || ui === false) {
    if (uiHost !== undefined) throw new ArgumentError('--ui-host needs --ui');
    return undefined;
  }
  // Node takes an empty host for every address.
  const host = uiHost?.trim().replace(/^\[(.*)\]$/, '$1') ?? DEFAULT_HOST;
  if (host === '') throw new ArgumentError('--ui-host must be an address or a host name');
  const ports = ui === true ? [DEFAULT_PORT, 0] : [integerFlag('--ui', ui, 0, 65_535)];
  const { serveDashboard } = await import('../dashboard/server.js');
  const dashboard = await serveDashboard({ host, ports }, title, note);
  note(`live page at ${dashboard.url}`);
  return dashboard;
}
