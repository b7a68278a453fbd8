import type { Command } from 'commander';
import { ArgumentError } from '../../lib/errors.js';
import type { Summary } from '../../lib/summary/summary.js';
import { integerFlag } from '../cli/flags.js';
import type { Result } from '../cli/result.js';
import { note } from '../cli/terminal.js';
import type { FeedState, Progress } from './model.js';

const DEFAULT_HOST = '127.0.0.1';
const DEFAULT_PORT = 7762;

/** The flags of `addUiFlags`, as commander hands them over. */
export interface UiFlags {
  readonly ui?: string | boolean;
  readonly uiHost?: string;
}

/** A live page. Every call but `close` is cheap, and none waits for a browser. */
export interface Dashboard {
  readonly url: string;
  show(summary: Summary, result: Result): void;
  feed(state: FeedState, detail?: string): void;
  /** Takes the totals so far. */
  progress(progress: Progress): void;
  /** Gives open pages a moment to fetch the last state. Until then the process stays alive. */
  close(): Promise<void>;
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
  const { serveDashboard } = await import('./server.js');
  const dashboard = await serveDashboard({ host, ports }, title);
  note(`live page at ${dashboard.url}`);
  return dashboard;
}
